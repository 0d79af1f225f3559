#!/usr/bin/env bash
# A private SLURM of two nodes on the loopback address, to try the job scripts without a cluster. It needs root.
#
#   local-cluster.sh install
#   local-cluster.sh run COMMAND...    starts it, runs the command (bash, for a shell), and stops it
#
# The daemons and jobs live in a network namespace that has only loopback, so nothing can reach them from outside, and
# they cannot disturb a SLURM that the machine already has. Jobs in the partition `urgent` pre-empt the others.
set -euo pipefail

write_configuration() {
  cat >"$SLURM_CONF" <<EOF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket,cred_expire=10
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/%n
TmpFS=$state/%n
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd-%n.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd-%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2
PartitionName=main Nodes=n[1-2] Default=YES MaxTime=INFINITE State=UP GraceTime=60
PartitionName=urgent Nodes=n[1-2] MaxTime=INFINITE State=UP PriorityTier=2 PreemptMode=off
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
nodes_are_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }

start() {
  mkdir "$state/controller" "$state"/n{1,2}
  write_configuration
  (umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
  munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" 2>"$state/munged.log" &
  daemons+=($!)
  await test -S "$state/munge.socket"
  slurmctld -D 2>/dev/null &
  daemons+=($!)
  for node in n1 n2; do
    slurmd -D -N $node >/dev/null 2>&1 &
    daemons+=($!)
  done
  await nodes_are_idle || { tail "$state"/*.log >&2 && return 1; }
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
  # Ranks on different nodes talk by TCP, for which Open MPI would not take loopback unasked.
  export OMPI_MCA_btl_tcp_if_include=lo OMPI_MCA_btl=self,tcp
  trap stop EXIT
  start
  "${@:2}"
  ;;
*)
  echo "Usage: local-cluster.sh install | run COMMAND..." >&2
  exit 2
  ;;
esac
