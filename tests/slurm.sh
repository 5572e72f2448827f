#!/usr/bin/env bash
# A real one-node SLURM for the tests, on Debian or Ubuntu, as root.
#
#   tests/slurm.sh install        install SLURM and munge if they are missing
#   tests/slurm.sh run COMMAND…   start the cluster, run the command, and stop the cluster
#
# The cluster has its own network, mounts and processes, so it listens on a private loopback
# only, leaves /etc/slurm as it was, and cannot outlive this script.
set -euo pipefail

install() {
    for program in slurmctld slurmd sbatch munged ip; do
        if ! command -v "$program" >/dev/null; then
            apt-get update -qq
            DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
                slurm-wlm munge iproute2
            return
        fi
    done
}

configure() {
    local host
    host=$(hostname -s)
    cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=${SLURM_JOB_RECORD:-$state/jobs.txt}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
EnforcePartLimits=ALL
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
    # At the default path, because Snakemake's job step drops SLURM_CONF.
    mount --bind "$state/etc" /etc/slurm
}

wait_until() {
    for _ in $(seq 100); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.3
    done
    echo "The cluster did not start: $*" >&2
    tail "$state"/*.log >&2
    return 1
}

node_is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }

inside() {
    state=$(mktemp -d)
    daemons=()
    trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$state"' EXIT
    chmod 755 "$state"
    mkdir "$state"/{etc,controller,node}
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # without a second address, name look-ups give no IPv4
    configure

    mungekey --create --keyfile="$state/munge.key"
    munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
        --pid-file="$state/munged.pid" --seed-file="$state/munge.seed" >"$state/munged.log" 2>&1 &
    daemons+=($!)
    wait_until test -S "$state/munge.socket"
    for daemon in slurmctld slurmd; do
        "$daemon" -D >"$state/$daemon.log" 2>&1 &
        daemons+=($!)
    done
    wait_until node_is_idle
    "$@"
}

case ${1:-} in
install) install ;;
run) exec unshare --net --mount --pid --fork --mount-proc --kill-child "$0" inside "${@:2}" ;;
inside) inside "${@:2}" ;;
*) sed -n '2,5s/^# \?//p' "$0" >&2 && exit 2 ;;
esac
