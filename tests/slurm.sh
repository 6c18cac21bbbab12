#!/usr/bin/env bash
# Run the workflow through a real one-node SLURM, and compare its data with local runs'.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PWD/.venv/bin:$PATH

conf=/etc/slurm/slurm.conf # the executor plugin drops SLURM_CONF, so it has to be here
mark="# Written by clavr's tests/slurm.sh"
refuse() { echo "error: $1" >&2; exit 1; }

if [ -e $conf ] || [ -L $conf ]; then
    [ "$(head -n 1 $conf)" = "$mark" ] || refuse "$conf is not this test's. Use a machine without SLURM."
fi
[ -z "${SLURM_CONF:-}" ] || refuse "SLURM_CONF names another SLURM. Use a machine without one."
if grep -qsx -e slurmctld -e slurmd /proc/[0-9]*/comm; then
    refuse "a SLURM daemon is running. Use a machine without SLURM."
fi
[ "$(id -u)" = 0 ] || refuse "this test installs and starts SLURM. Run it as root, in a container."

if ! command -v slurmctld slurmd > /dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y slurmctld slurmd slurm-client munge
fi

state=$(mktemp -d)
chmod 755 "$state"
stop() {
    timeout 10 scancel --user root 2> /dev/null || true
    for file in "$state"/*.pid; do kill "$(cat "$file")" 2> /dev/null || true; done
    sleep 3
    rm -rf $conf "$state"
}
trap stop EXIT

host=$(hostname -s)
memory=$(awk '/MemTotal/ {print int($2 / 1024 * 0.8)}' /proc/meminfo)
mkdir -p /etc/slurm "$state/controller" "$state/node"
cat > $conf << END
$mark
ClusterName=clavr
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$memory
PartitionName=test Nodes=$host Default=YES State=UP
END

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --log-file "$state/munged.log" --seed-file "$state/munged.seed"
slurmctld
slurmd
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %T 2> /dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo --noheader --format %T)" = idle ] || { cat "$state"/*.log; refuse "SLURM did not start."; }

options=(--slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5)
checkout=$PWD
mkdir "$state/it's here"
cd "$state/it's here"

# Plain snakemake with relative paths, which the jobs have to find from another folder.
clavr simulate --start 1989-09-01 --days 1 --output orbits
echo "{input: orbits, output: one day, end: 1989-09-01}" > day.yaml
snakemake products --snakefile "$checkout/Snakefile" --configfile day.yaml \
    --profile "$checkout/workflow/profiles/slurm" "${options[@]}"
clavr run --config day.yaml --output "one local day" -- products
python "$checkout/tests/same_data.py" "one day" "one local day"

# A region's record in two pieces: August is frozen, and its input is gone, when September runs.
clavr simulate --start 1989-08-31 --days 2 --thinning 16 --output tape
in_pieces() {
    rm -rf staged && mkdir staged && cp tape/SIM.*.D89243.*.GC staged
    cat > pieces.yaml << END
input: staged
window: {days: 1}
region: {south: 35, north: 72, west: -25, east: 45}
END
    echo "end: 1989-08-31" | cat pieces.yaml - > august.yaml
    echo "frozen_until: 1989-08-31" | cat pieces.yaml - > september.yaml
    clavr run --config august.yaml --output "$1" -- products "${@:2}"
    printf '%s\n' staged/* | head -n -1 | xargs rm
    cp tape/SIM.*.D89244.*.GC staged
    clavr run --config september.yaml --output "$1" -- products "${@:2}"
    clavr status "$1" | tee status.txt
    grep -Eq '^  1989-08 +F  frozen$' status.txt && grep -Eq '^  1989-09  #+ +done$' status.txt \
        || refuse "clavr status does not show a frozen August and a finished September."
    clavr provenance --verify "$1"
}
in_pieces pieces --profile slurm "${options[@]}"
in_pieces "local pieces"
python "$checkout/tests/same_data.py" pieces "local pieces"

clavr run --config "$checkout/config/config.yaml" --output cluster -- --profile slurm "${options[@]}"
clavr demo --output local
python "$checkout/tests/same_data.py" cluster local
jobs=$(grep -c "_job_complete: JobId=[0-9]* WEXITSTATUS 0" "$state/slurmctld.log")
echo "SLURM ran $jobs batch jobs."
