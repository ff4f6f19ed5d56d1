#!/bin/sh
# Runs a Windows program. Wine's folder links to the whole file system, so it is not kept in build/.
WINEPREFIX=$(mktemp -d)
export WINEPREFIX WINEDEBUG=-all
trap 'wineserver --kill --wait; rm -rf "$WINEPREFIX"' EXIT
wine "$@"
