#!/bin/sh
# Usage: check.sh SOURCES BUILD
# Compile the Coq files of SOURCES in the folder BUILD. Fail unless Theorems.v proves every statement of
# Statements.v, and Print Assumptions finds that none rests on an axiom or an admitted lemma.
set -eu

sources=$(cd "$1" && pwd)
mkdir -p "$2"
cd "$2"

echo 'From mathcomp Require ssrnum ring zify.' > Installed.v
if ! coqc -q Installed.v > /dev/null 2>&1; then
    echo 'The proofs need Coq 8.16 and MathComp 1.15. On Debian 12:' >&2
    echo '    apt-get install coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics' >&2
    exit 2
fi
rm -f Installed.* Assumptions.*

# Only changed files are copied, so only they and what needs them are compiled again.
for file in *.v; do [ -e "$sources/$file" ] || rm -f "${file%.v}".*; done
for file in "$sources"/*.v; do cmp -s "$file" "${file##*/}" || cp "$file" .; done
quiet=-notation-overridden,-ambiguous-paths,-redundant-canonical-projection,-projection-no-head-constant
coq_makefile -Q . ExactRound -arg -w -arg $quiet ./*.v -o Makefile
make --no-print-directory

names=$(tr '\n' ' ' < Statements.v | grep -oE "[[:alnum:]_']+ *: *Statement\b" | sed 's/ *:.*//')
[ -n "$names" ] || { echo 'Statements.v has no statement.' >&2; exit 1; }
{
    echo 'From ExactRound Require Statements Theorems.'
    for name in $names; do
        echo "Definition $name : ExactRound.Statements.$name := ExactRound.Theorems.$name."
        echo "Redirect \"Assumptions.$name\" Print Assumptions $name."
    done
} > Assumptions.v
coqc -q -w $quiet -Q . ExactRound Assumptions.v

status=0
for name in $names; do
    found=$(cat "Assumptions.$name.out")
    printf '%-28s%s\n' "$name" "$found"
    [ "$found" = 'Closed under the global context' ] || status=1
done
[ $status = 0 ] || echo 'FAILED: a theorem rests on an assumption.' >&2
exit $status
