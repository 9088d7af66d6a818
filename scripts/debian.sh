# Shared by the scripts that try other platforms.

# apt_for SUITE STATE ARGUMENTS...: apt-get for another Debian release, from this machine's mirror.
# Its lists and downloads are kept in the folder STATE, so the machine's own packages are neither seen nor changed.
apt_for() {
  local suite=$1 state=$2 mirror
  shift 2
  local own=(-qq -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$state/lists"
    -o Dir::State::Status="$state/status" -o Dir::State::Extended_States="$state/states" -o Dir::Cache="$state/cache" -o APT::Sandbox::User="$(id -un)")
  if [ ! -e "$state/updated" ]; then
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
    [ -n "$mirror" ] || { echo "no Debian mirror is known; run apt-get update, or set DEBIAN_MIRROR" >&2 && return 2; }
    mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
    touch "$state/status"
    printf "%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main\n" deb deb-src >"$state/sources.list"
    apt-get "${own[@]}" --error-on=any update
    touch "$state/updated"
  fi
  apt-get "${own[@]}" "$@"
}
