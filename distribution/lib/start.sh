# shellcheck shell=sh disable=SC2154
# Starts the jar, for the launchers of the checkout and of the archive. They set:
#   root     the folder that holds fixtures/
#   jar      joulegraph.jar
#   options  jvm.options

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
cache=${XDG_CACHE_HOME:-${HOME:-/nonexistent}/.cache}/joulegraph/classes

fail() {
  echo "joulegraph: $1" >&2
  exit 70
}

require_java() {
  command -v "$java" >/dev/null ||
    fail "Java is missing${JAVA_HOME:+ from JAVA_HOME, $JAVA_HOME}. Install Java 17 or newer."
}

# An older Java would fail with status 1, which means that a budget was not met.
require_recent_java() {
  release=$("$java" -version 2>&1 | sed -n 's/.* version "\(1\.\)\{0,1\}\([0-9]\{1,\}\).*/\2/p')
  [ "${release:-17}" -ge 17 ] ||
    fail "$(command -v "$java") is Java $release. Install Java 17 or newer, or set JAVA_HOME."
}

# Archives the classes that common commands load, as $1/$2. Where Java cannot, the file stays
# empty, so that it is not tried at every start.
archive_classes() {
  draft=$1/$2.$$
  mkdir -p "$1" 2>/dev/null && touch "$draft" 2>/dev/null || return 1
  trap 'rm -f "$draft"; exit 130' INT TERM HUP
  [ ! -t 2 ] || echo "Preparing a quick start, once..." >&2
  if ! (cd "$root" && "$java" "@$options" -cp "$jar" \
    io.joulegraph.cli.internal.ClassArchive "$draft") >/dev/null 2>&1 </dev/null; then
    rm -f "$draft" && touch "$draft"
  fi
  mv -f "$draft" "$1/$2"
  trap - INT TERM HUP
  # shellcheck disable=SC2012
  (cd "$1" && ls -t -- *.jsa | sed 1,8d | xargs rm -f)
}

# An archive fits one jar in one place under one Java, so its name is a checksum of those.
find_archive() {
  # shellcheck disable=SC2012
  name=$(LC_ALL=C TZ=UTC0 ls -iLln "$jar" "$options" "$java" | cksum)
  name=${name%%[!0-9]*}.jsa
  for folder in "${jar%/*}" "$cache"; do
    archive=$folder/$name
    [ ! -r "$archive" ] || return 0
  done
  require_recent_java
  for folder in "${jar%/*}" "$cache"; do
    archive=$folder/$name
    ! archive_classes "$folder" "$name" || return 0
  done
}

start() {
  require_java
  java=$(command -v "$java")
  # In the C locale, Java cannot open a file whose name has an accent.
  case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
    C | POSIX) export LC_ALL=C.UTF-8 ;;
    # A locale that is named but not installed, as over ssh, is the C locale too.
    *) [ -z "$(locale 2>&1 >/dev/null)" ] || export LC_ALL=C.UTF-8 ;;
  esac
  find_archive
  [ -s "$archive" ] || archive=
  # Progress is shown only where standard error is a terminal, which Java 17 cannot tell.
  terminal=false
  [ ! -t 2 ] || terminal=true
  set -f
  # shellcheck disable=SC2086
  exec "$java" "@$options" ${archive:+"-XX:SharedArchiveFile=$archive"} \
    -Djoulegraph.terminal=$terminal ${JAVA_OPTS:-} -jar "$jar" "$@"
}
