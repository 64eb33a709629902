#!/bin/sh
### BEGIN INIT INFO
# Provides:          berth
# Required-Start:    $local_fs $network
# Required-Stop:     $local_fs $network
# Default-Start:     2 3 4 5
# Default-Stop:      0 1 6
# Short-Description: Berth web container
### END INIT INFO
#
# Runs Berth in the background, where there is no systemd. It reads these variables, also from /etc/default/berth:
#
#   JETTY_HOME            the installation (default: the directory above this script)
#   JETTY_BASE            the base (default: the working directory)
#   JETTY_ARGS            more arguments for the launcher, separated by blanks
#   JETTY_PID             the pid file (default: jetty.pid in the base)
#   JETTY_STATE           the state file (default: jetty.state in the base)
#   JETTY_START_LOG       where the output goes (default: logs/berth.log in the base)
#   JETTY_START_TIMEOUT   seconds to wait for a start (default: 60)
#   JETTY_STOP_TIMEOUT    seconds to wait for a stop, before SIGKILL (default: 60)
#   NODE                  the Node to use (default: node)

# JETTY_ARGS is split into words, and must not be matched against file names.
set -f

name=$(basename "$0" .sh)
# shellcheck disable=SC1090
[ -r "/etc/default/$name" ] && . "/etc/default/$name"

fail() {
  echo "$1" >&2
  exit "${2:-1}"
}

home=${JETTY_HOME:-$(dirname "$(readlink -f "$0")")/..}
[ -f "$home/start.js" ] || fail "There is no start.js in $home; set JETTY_HOME to where Berth is installed" 5
JETTY_HOME=$(cd "$home" && pwd)
cd "${JETTY_BASE:-.}" 2>/dev/null || fail "JETTY_BASE is $JETTY_BASE, and there is no such directory" 6
JETTY_BASE=$(pwd)
export JETTY_HOME JETTY_BASE

pid_file=${JETTY_PID:-$JETTY_BASE/jetty.pid}
state_file=${JETTY_STATE:-$JETTY_BASE/jetty.state}
log_file=${JETTY_START_LOG:-$JETTY_BASE/logs/berth.log}

# A pid file outlives a crash, and its id may have gone to another program since.
is_berth() {
  case $1 in '' | *[!0-9]*) return 1 ;; esac
  if [ -d /proc/self ]; then
    grep -qas 'start\.js' "/proc/$1/cmdline"
  else
    ps -ww -o args= -p "$1" | grep -q 'start\.js'
  fi
}

is_running() {
  pid=$(cat "$pid_file" 2>/dev/null) && is_berth "$pid"
}

has_state() {
  grep -qs "^$1" "$state_file"
}

start() {
  if is_running; then
    echo "Berth is running already (pid $pid)"
    return
  fi
  mkdir -p "$(dirname "$log_file")" && touch "$log_file" && rm -f "$state_file" || exit 4
  logged=$(wc -c <"$log_file")
  # shellcheck disable=SC2086
  nohup "${NODE:-node}" "$JETTY_HOME/start.js" --modules=pid,state "jetty.pid=$pid_file" "jetty.state=$state_file" \
    $JETTY_ARGS </dev/null >>"$log_file" 2>&1 &
  launcher=$!

  tries=$((${JETTY_START_TIMEOUT:-60} * 10))
  until has_state STARTED; do
    if ! kill -0 "$launcher" 2>/dev/null; then
      tail -c "+$((logged + 1))" "$log_file" >&2
      fail "Berth did not start"
    fi
    [ $((tries -= 1)) -gt 0 ] || fail "Berth is still starting (pid $launcher); see $log_file"
    sleep 0.1
  done
  echo "Berth has started (pid $(cat "$pid_file"))"
}

stop() {
  if ! is_running; then
    echo "Berth is not running"
    return
  fi
  kill -TERM "$pid" || exit 4
  tries=$((${JETTY_STOP_TIMEOUT:-60} * 10))
  while is_berth "$pid"; do
    if [ $((tries -= 1)) -eq 0 ]; then
      echo "Berth did not stop in time, and is being killed" >&2
      kill -KILL "$pid"
    fi
    sleep 0.1
  done
  rm -f "$pid_file"
  echo "Berth has stopped"
}

# The exit codes are those that LSB gives to init scripts.
case $1 in
  start) start ;;
  stop) stop ;;
  restart) stop && start ;;
  reload)
    is_running || fail "Berth is not running" 7
    kill -HUP "$pid"
    ;;
  status)
    if is_running; then
      echo "Berth is running (pid $pid)"
    elif [ -e "$pid_file" ]; then
      echo "Berth is not running, and has left $pid_file behind"
      exit 1
    else
      echo "Berth is not running"
      exit 3
    fi
    ;;
  *) fail "Usage: $0 start|stop|restart|reload|status" 2 ;;
esac
