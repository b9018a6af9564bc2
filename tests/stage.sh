# shellcheck shell=bash
# stage NAME COMMAND... runs the command and says how long it took, also in the file $STAGE_TIMES.
stage() {
  local name=$1 TIMEFORMAT='%0R s, %0U+%0S s of processor time' took
  shift
  { took=$({ time "$@" >&3 2>&4; } 2>&1); } 3>&1 4>&2
  echo "Stage $name: $took" | tee -a "${STAGE_TIMES:-/dev/null}"
}
