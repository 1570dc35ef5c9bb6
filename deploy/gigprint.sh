#!/bin/sh
# Run a gigprint command as gigprint.service runs the bot: files made by root would lock the bot out.
set -eu
cd /etc/gigprint
umask 077
export GIGPRINT_DATA=/var/lib/gigprint NUMBA_CACHE_DIR=/var/cache/gigprint/numba
exec /usr/sbin/runuser -u gigprint -- /opt/gigprint/.venv/bin/gigprint "$@"
