#!/bin/bash
# Usage: unshare -rnm two_hosts.sh MPIEXEC HIDDEN COMMAND...
# Runs COMMAND on two ranks, each on a "host" with its own network, mounts and name. They are
# joined by a virtual cable alone, and the folder HIDDEN is empty on the second. MPICH only.
set -euo pipefail

# MPICH calls this script in place of ssh, as: two_hosts.sh -x HOST WORDS...
if [ "$1" = -x ]; then
    shift 2
    exec nsenter --target "$SECOND_HOST" --net --mount --uts --ipc --wd="$PWD" sh -c "$*"
fi

mpiexec=$1 hidden=$2
shift 2
ready=$(mktemp -u)
# shellcheck disable=SC2016
unshare --net --mount --uts --ipc sh -c \
    'hostname second && mount -t tmpfs none "$1" && mount -t tmpfs none /dev/shm &&
     mount -t sysfs none /sys && ip link set lo up && touch "$2" && exec sleep 600' \
    sh "$hidden" "$ready" &
export SECOND_HOST=$!
trap 'kill "$SECOND_HOST"; rm -f "$ready"' EXIT
until [ -e "$ready" ]; do kill -0 "$SECOND_HOST"; sleep 0.05; done

mount -t sysfs none /sys
ip link set lo up
ip link add name cable type veth peer name cable netns "$SECOND_HOST"
ip address add 192.0.2.1/24 dev cable
ip link set cable up
nsenter --target "$SECOND_HOST" --net sh -c 'ip address add 192.0.2.2/24 dev cable; ip link set cable up'
until ip link show cable | grep -q "state UP" &&
    nsenter --target "$SECOND_HOST" --net ip link show cable | grep -q "state UP"; do sleep 0.1; done

UCX_TLS=tcp,self UCX_NET_DEVICES=cable "$mpiexec" -launcher ssh -launcher-exec "$0" \
    -iface cable -hosts 192.0.2.1,192.0.2.2 -n 2 "$@"
