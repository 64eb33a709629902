# From the root of the repository:  docker build -f examples/container/Dockerfile -t berth .
FROM node:22-slim AS build
WORKDIR /opt/berth
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-slim
ENV NODE_ENV=production JETTY_BASE=/srv/berth
# The home belongs to root, so the server cannot change it.
COPY --from=build /opt/berth /opt/berth
WORKDIR /srv/berth
RUN node /opt/berth/start.js --add-modules=http,deploy,admin,work berth.admin.host=0.0.0.0
RUN chown 1000:1000 /srv/berth/work
USER 1000:1000
EXPOSE 8080 9090
# Node is process 1, and Berth handles SIGTERM itself: it drains, and exits 0.
ENTRYPOINT ["node", "/opt/berth/start.js"]
