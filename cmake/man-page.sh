#!/bin/sh
# man-page.sh FUSM OUTPUT: writes the man page from what the program's --help says, so that the two
# cannot drift apart.
set -eu
fusm=$1 output=$2

# One command's help: its usage, its summary, groups of options and then examples.
command_to_roff() {
    awk '
        function roff(text) {
            gsub(/\\/, "\\(rs", text)
            gsub(/-/, "\\-", text)
            gsub(/\047/, "\\(aq", text)
            gsub(/\^/, "\\(ha", text)
            gsub(/~/, "\\(ti", text)
            gsub(/`/, "\\(ga", text)
            return "\\&" text
        }
        /^$/ { next }
        /^Usage: / { print ".SH \"FUSM " toupper($3) "\"\n.B " roff(substr($0, 8)) "\n.PP"; next }
        /^Examples:$/ { print ".SS Examples\n.nf"; examples = 1; next }
        examples { sub(/^  /, ""); print roff($0); next }
        /^[A-Z].*:$/ { print ".SS " substr($0, 1, length($0) - 1); next }
        match($0, /^ +((-[a-zA-Z], )?--[a-z-]+( [^ ]+)?|-[a-zA-Z])/) {
            option = substr($0, 1, RLENGTH)
            help = substr($0, RLENGTH + 1)
            sub(/^ +/, "", option)
            sub(/^ +/, "", help)
            print ".TP\n.B " roff(option) "\n" roff(help)
            next
        }
        { sub(/^ +/, ""); print roff($0) }
        END { if (examples) print ".fi" }'
}

version=$("$fusm" --version)
overview=$("$fusm" --help)
{
    cat <<END
.TH FUSM 1 "" "$version" "User Commands"
.nh
.ad l
.SH NAME
fusm \\- compile regexes and state machines into native matchers that survive faults
.SH SYNOPSIS
.B fusm
.I COMMAND
.RI [ OPTION ...]
.br
.B fusm
.BR \\-\\-help " | " \\-\\-version
.SH DESCRIPTION
.B fusm
turns each pattern or machine of a spec into a minimal state machine, called a primary, and adds
fused backup machines. With
.I f
backups, any
.I f
lost states can be recovered. It writes the result as an object for a C program, or runs it itself.
.PP
.I SOURCE
is a
.B .fusm
spec, one or more
.B .kiss2
files, or regexes given with
.B \\-e
or
.BR \\-f .
END
    for command in $(echo "$overview" | sed -n 's/^  \([a-z]*\)  .*/\1/p'); do
        help=$("$fusm" "$command" --help)
        printf '%s\n' "$help" | command_to_roff
    done
    cat <<'END'
.SH "EXIT STATUS"
.TP
.B 0
Success, or a match.
.TP
.B 1
No match.
.TP
.B 2
Bad usage or input, or a failed write.
.TP
.B 3
More faults than can be corrected.
.SH "SEE ALSO"
The manual, with the spec language and the C interface, is in
.I share/doc/fusm/docs
under the install prefix.
END
} >"$output.new"
mv "$output.new" "$output"
