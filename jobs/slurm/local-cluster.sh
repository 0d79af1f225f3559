#!/usr/bin/env bash
# A private SLURM of one node on the loopback address, to try the job scripts without a cluster. It needs root.
#
#   local-cluster.sh install
#   local-cluster.sh run COMMAND...    starts it, runs the command (bash, for a shell), and stops it
#
# The daemons and jobs live in a network namespace that has only loopback, so nothing can reach them from outside, and
# they cannot disturb a SLURM that the machine already has.
set -euo pipefail

write_configuration() {
  cat >"$SLURM_CONF" <<EOF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket,cred_expire=30
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
EOF
}

# Waits up to a minute for a command to succeed.
await() {
  local end=$((SECONDS + 60))
  while ((SECONDS < end)); do
    "$@" && return
    sleep 0.2
  done
  return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }

start() {
  mkdir "$state/controller" "$state/node"
  write_configuration
  (umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
  munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" 2>"$state/munged.log" &
  daemons+=($!)
  await test -S "$state/munge.socket"
  slurmctld -D 2>/dev/null &
  daemons+=($!)
  slurmd -D -N localhost >/dev/null 2>&1 &
  daemons+=($!)
  await node_is_idle || { tail "$state"/*.log >&2 && return 1; }
}

stop() {
  timeout 20 scancel --user=root 2>/dev/null && { await queue_is_empty || true; }
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$state"
}

case ${1:-} in
install)
  # shellcheck source=jobs/common.sh
  source "$(dirname "$0")/../common.sh"
  install_packages slurmctld slurmd slurm-client munge iproute2
  ;;
run)
  exec unshare --net --uts "$0" run-isolated "${@:2}"
  ;;
run-isolated)
  hostname localhost
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo  # With 127.0.0.1 alone, the resolver takes the machine to have no IPv4.
  state=$(mktemp -d)
  daemons=()
  export SLURM_CONF=$state/slurm.conf
  trap stop EXIT
  start
  "${@:2}"
  ;;
*)
  echo "Usage: local-cluster.sh install | run COMMAND..." >&2
  exit 2
  ;;
esac
