#!/bin/sh
# Runs a command in a private network and mount namespace, where tests may start a pcscd of their own.
# The virtual reader's driver listens on every interface, so it must never run outside one.
set -eu

if [ $# -eq 0 ]; then
  echo "usage: $0 COMMAND..." >&2
  exit 2
fi

# Without root, a user namespace gives the right to make the other two.
as_root=
[ "$(id -u)" -eq 0 ] || as_root=--map-root-user

exec unshare $as_root --net --mount sh -euc '
  PATH=$PATH:/usr/sbin:/sbin
  ip link set lo up
  # Delayed acknowledgements would make each APDU take some 50 ms.
  ip route replace local 127.0.0.1 dev lo table local quickack 1
  mkdir -p /run/pcscd 2>/dev/null || { mount -t tmpfs none /run && mkdir /run/pcscd; }
  mount -t tmpfs none /run/pcscd
  unset PCSCLITE_CSOCK_NAME
  OMM_PCSCD_NAMESPACE=$(readlink /proc/self/ns/net)
  export OMM_PCSCD_NAMESPACE
  exec "$@"
' sh "$@"
