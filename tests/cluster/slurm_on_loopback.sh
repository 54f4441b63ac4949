#!/bin/bash
# Starts a one-node Slurm and tries the scripts in cluster_configs/ on it. It takes a few minutes.
# Run it as root, with `paramin` on the PATH and Debian's slurm-wlm, munge and iproute2 installed.
# The daemons live in namespaces of their own, with loopback as their only network, and end with it.
# For Open MPI, install libpmix-dev too, and:
#     MPI4PY_MPIABI=openmpi SLURM_MPI_TYPE=pmix tests/cluster/slurm_on_loopback.sh
set -Eeuo pipefail

if [ "${1:-}" != --inside ]; then
    exec unshare --net --pid --mount-proc --fork --kill-child "$0" --inside
fi

project=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'tail -n 20 "$work"/*.log' ERR
trap 'rm -rf "$work"' EXIT
cd "$work"
export SLURM_CONF=$work/slurm.conf SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmi2}

await() {
    local deadline=$((SECONDS + ${PATIENCE:-300}))
    while [ "$SECONDS" -lt "$deadline" ]; do
        if "$@"; then return; fi
        sleep 0.5
    done
    echo "waited in vain for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo -h -o %t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue -h)" ]; }

start_slurm() {
    # A killed MPICH job leaves shared memory behind, and job numbers start again here each time.
    mount -t tmpfs none /dev/shm
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # With 127.0.0.1 alone, the resolver thinks IPv4 is off.
    chmod 755 .
    mungekey --create --keyfile munge.key
    munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
        --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"
    mkdir state spool
    cat > slurm.conf <<CONF
ClusterName=loopback
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
    slurmctld
    slurmd
    PATIENCE=30 await node_is_idle
}

submit() {
    local script=$1 name=$2 minutes=$3
    shift 3
    sbatch --parsable --ntasks=2 --time="$minutes" --output="$name.log" \
        "$project/cluster_configs/$script" "$@" --out "$name"
}

cp "$project/tests/support/objectives.py" model.py
printf 'switch value lower upper optimise\n' > params
printf 'x%s -1 -3 3 1\n' 1 2 3 4 5 6 >> params
printf '[simann]\nsimanniter 4000\n[hooke]\nhookeiter 400\n' > optinfo
model=(model.py:valley --params params --opt optinfo --width 4)
paramin fit "${model[@]}" --out undisturbed > undisturbed.log
start_slurm

echo "fit.sbatch gives the digits of one process"
submit fit.sbatch plain 60 "${model[@]}" > /dev/null
await queue_is_empty
grep "on 2 ranks" plain.log
cmp plain/params.out undisturbed/params.out

if paramin --help | grep -q reweight; then
    echo "reweight.sbatch runs through"
    submit reweight.sbatch weights 60 "${model[@]}" > /dev/null
    await queue_is_empty
    test -s weights/weights.tsv
fi

echo "a killed rank 0 ends the job, and is not requeued"
FAULT="die 0 200" SLEEP=0.002 submit long_fit.sbatch killed 60 "${model[@]}" > /dev/null
await queue_is_empty
paramin status killed | grep "^killed: stopped"

echo "an interface that the library does not speak is refused"
SLURM_MPI_TYPE=none submit fit.sbatch refused 60 "${model[@]}" > /dev/null
await queue_is_empty
grep -o "Use that library's own mpiexec" refused.log
test ! -e refused

echo "long_fit.sbatch is signalled, requeues, and ends with the same digits"
# With a limit of five minutes, Slurm's warning is due at once and comes within half a minute.
SLEEP=0.02 submit long_fit.sbatch long 5 "${model[@]}" > /dev/null
await queue_is_empty
grep "interrupted by SIGUSR1" long.log
grep "^Resuming after" long.log
cmp long/params.out undisturbed/params.out
echo passed
