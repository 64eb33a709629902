apiVersion: apps/v1
kind: Deployment
metadata:
  name: berth
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      app: berth
  template:
    metadata:
      labels:
        app: berth
    spec:
      automountServiceAccountToken: false
      # More than the preStop pause and jetty.server.stopTimeout together.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: berth
          # An image built FROM the one of the Dockerfile, with your applications in /srv/berth/webapps.
          image: berth
          args: ['jetty.server.stopTimeout=20000']
          ports:
            - name: http
              containerPort: 8080
            - name: admin
              containerPort: 9090
          livenessProbe:
            httpGet:
              path: /live
              port: admin
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /ready
              port: admin
            periodSeconds: 2
          lifecycle:
            # The Service goes on sending new connections for a moment after the pod is told to stop.
            preStop:
              exec:
                command: ['sleep', '5']
          resources:
            requests:
              cpu: 100m
              memory: 128Mi
            limits:
              memory: 512Mi
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: work
              mountPath: /srv/berth/work
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: work
          emptyDir: {}
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: berth
spec:
  selector:
    app: berth
  ports:
    - name: http
      port: 80
      targetPort: http
