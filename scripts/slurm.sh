#!/usr/bin/env bash
# A throwaway one-node Slurm for testing the cluster path. It listens on loopback only and keeps all its files, its
# munge key included, in one folder. It needs root and Debian's slurm-wlm, munge and iproute2.
#
#   scripts/slurm.sh start | stop | run COMMAND...
#
# `run` starts the cluster, runs the command against it, and stops it again whatever happens.
set -euo pipefail

state=${QRLIFE_SLURM:-/run/qrlife-slurm}
export SLURM_CONF=$state/slurm.conf
export PATH=$state/bin:$PATH:/usr/sbin

fail() {
    echo "slurm.sh: $*" >&2
    exit 1
}

pids() {
    local daemon pid
    for daemon in slurmd slurmctld munged; do
        pid=$(cat "$state/$daemon.pid" 2>/dev/null) || continue
        # A stale file may name a process that is no longer ours.
        [[ $(ps -o stat=,comm= -p "$pid" || true) =~ ^[^Z].*\ $daemon$ ]] && echo "$pid"
    done
    return 0
}

configure() {
    local node=$1
    cat >"$SLURM_CONF" <<END
ClusterName=qrlife
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
# There is no accounting database, so Snakemake learns from squeue how a job ended.
MinJobAge=3600
$(slurmd -C | head -n 1) NodeAddr=127.0.0.1
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
END
    # Within a job Snakemake removes every SLURM_ variable, and without SLURM_CONF srun would look for a cluster in DNS.
    mkdir -p "$state/bin"
    rm -f "$state/bin/srun"
    printf '#!/usr/bin/env bash\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$state/srun"
    install -m 755 "$state/srun" "$state/bin/srun"
}

start() {
    local node addresses listening
    [[ $EUID == 0 ]] || fail "Slurm's daemons need root."
    command -v slurmctld slurmd munged ss | wc -l | grep -qx 4 || fail "apt-get install slurm-wlm munge iproute2"
    [[ -z $(pids) ]] || fail "it is already running in $state."
    node=$(hostname -s)
    # Slurm binds to whatever the host's name resolves to.
    addresses=$(getent hosts "$(hostname)" | cut -d ' ' -f 1)
    [[ $addresses == 127.0.0.1 ]] || fail "$(hostname) must resolve to 127.0.0.1 alone, not to: $addresses"
    trap stop EXIT
    install -d -m 755 "$state"
    rm -rf "$state/controller" "$state/node" "$state/munge.key"
    mkdir "$state/controller" "$state/node"
    configure "$node"
    mungekey --create --keyfile "$state/munge.key"
    munged --socket "$state/munge.socket" --key-file "$state/munge.key" --pid-file "$state/munged.pid" \
        --log-file "$state/munged.log" --seed-file "$state/munged.seed"
    slurmctld
    slurmd
    for _ in {1..60}; do
        [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]] && break
        sleep 0.5
    done
    [[ $(sinfo --noheader --format %T) == idle ]] || fail "the node did not come up. See the logs in $state."
    listening=$(ss -Hltn '( sport = 16817 or sport = 16818 )' | awk '{print $4}' | sort | xargs)
    [[ $listening == "127.0.0.1:16817 127.0.0.1:16818" ]] || fail "it listens on $listening, not on loopback alone."
    trap - EXIT
    echo "Slurm is listening on $listening. Use it with: export SLURM_CONF=$SLURM_CONF PATH=$state/bin:\$PATH" >&2
}

stop() {
    local pid
    [[ -z $(pids) ]] || timeout 10 scancel --partition all 2>/dev/null || true
    for pid in $(pids); do
        kill "$pid"
        for _ in {1..100}; do
            pids | grep -x "$pid" >/dev/null || break
            sleep 0.1
        done
    done
    [[ -z $(pids) ]] || fail "these processes did not stop: $(pids | xargs)"
}

case ${1:-} in
start | stop) "$1" ;;
run)
    start
    trap stop EXIT
    "${@:2}"
    ;;
*) fail "give start, stop, or run COMMAND" ;;
esac
