# Sourced by the launcher and the other scripts: finds the JDK, and names what is missing.

fail() {
  echo "sluice: $*" >&2
  exit 1
}

# need COMMAND DEBIAN_PACKAGE
need() {
  command -v "$1" >/dev/null ||
    fail "$1 is missing; install it (Debian and Ubuntu: sudo apt-get install $2)"
}

# Reads the release file and not `java -version`, which would cost a JVM's start for each candidate.
is_java_25() {
  local line
  [[ -x $1/bin/$2 && -r $1/release ]] || return 1
  while IFS= read -r line; do
    if [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]]; then
      ((BASH_REMATCH[1] >= 25))
      return
    fi
  done <"$1/release"
  return 1
}

# find_java java|javac: exports the first JAVA_HOME of version 25 or later that has this tool.
find_java() {
  local home on_path
  on_path=$(command -v "$1") && on_path=$(readlink -f "$on_path")
  for home in "${JAVA_HOME:-}" "${on_path%/bin/*}" /usr/lib/jvm/* "${HOME:-}"/.sdkman/candidates/java/*; do
    if is_java_25 "$home" "$1"; then
      export JAVA_HOME=$home
      return
    fi
  done
  fail "no JDK 25 or later under JAVA_HOME, PATH or /usr/lib/jvm; install one" \
    "(sudo apt-get install openjdk-25-jdk, or https://adoptium.net) or set JAVA_HOME"
}

wants_spark() {
  local word
  for word; do
    [[ $word != --master && $word != --master=* ]] || return 0
  done
  return 1
}

cache=${SLUICE_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/sluice}
