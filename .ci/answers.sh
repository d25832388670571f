# Sourced by .ci/migration: `answers PROGRAM record|replay [FLAG]...` starts that build of the sample
# on loopback, with its example rows, and runs the command against it. Needs $tool and $work.
answers() (
    program=$1 command=$2
    shift 2
    : >"$work/server.log"
    "$program" --port 0 --token whistle 2>"$work/server.log" &
    trap "kill $!" EXIT
    for _ in {1..300}; do
        url=$(sed -n 's/^listening on //p' "$work/server.log")
        [[ $url ]] && break
        sleep 0.1
    done
    [[ $url ]] || { cat "$work/server.log" >&2; exit 1; }
    "$tool" "$command" "$url" "$work/answers" --header 'Authorization: Bearer whistle' "$@" \
        >"$work/answers.log" || { cat "$work/answers.log"; exit 1; }
    tail -n 1 "$work/answers.log"
)
