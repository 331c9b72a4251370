#!/bin/sh
# Usage: check.sh SOURCES BUILD
# Compile the Coq files in the folders of SOURCES, under BUILD. Fail unless each Theorems<Name>.v proves every statement
# of the Statements<Name>.v beside it, and Print Assumptions finds that none rests on an axiom or an admitted lemma.
# <Name> may be empty. No two statements may share a name.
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
for file in */*.v; do [ -e "$sources/$file" ] || rm -f "${file%.v}".*; done
for source in "$sources"/*/*.v; do
    file=${source#"$sources"/}
    mkdir -p "${file%/*}"
    cmp -s "$source" "$file" || cp "$source" "$file"
done
quiet=-notation-overridden,-ambiguous-paths,-redundant-canonical-projection,-projection-no-head-constant
coq_makefile -Q . ExactRound -arg -w -arg $quiet */*.v -o Makefile
make --no-print-directory

names=
for file in */Statements*.v; do
    folder=${file%/*}
    part=${file#*/Statements}
    part=${part%.v}
    stated=$(tr '\n' ' ' < "$file" | grep -oE "[[:alnum:]_']+ *: *Statement\b" | sed 's/ *:.*//')
    [ -n "$stated" ] || { echo "$file has no statement." >&2; exit 1; }
    [ -e "$folder/Theorems$part.v" ] || { echo "$file has no Theorems$part.v." >&2; exit 1; }
    echo "From ExactRound.$folder Require Statements$part Theorems$part."
    for name in $stated; do
        echo "Definition $name : ExactRound.$folder.Statements$part.$name := ExactRound.$folder.Theorems$part.$name."
        echo "Redirect \"Assumptions.$name\" Print Assumptions $name."
    done
    names="$names $stated"
done > Assumptions.v
coqc -q -w $quiet -Q . ExactRound Assumptions.v

status=0
for name in $names; do
    found=$(cat "Assumptions.$name.out")
    printf '%-36s %s\n' "$name" "$found"
    [ "$found" = 'Closed under the global context' ] || status=1
done
[ $status = 0 ] || echo 'FAILED: a theorem rests on an assumption.' >&2
exit $status
