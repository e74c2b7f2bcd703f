//! Programs that can run on several cores, or nearly so.
//!
//! Within one rule, each `‹key›` is the same expression, and so is each `‹value›`; `#` is a digit that makes the
//! rule's variables its own, or now and then those of another rule. `s` and `c` are scalars, and `a` and `b` arrays.
//! `t`, `u`, `i`, `k` and the arrays `p` and `q` are meant to be private; `x`, `y` and the arrays `v` and `w` read-only.
//! A variable that reaches `typeof` by its name keeps a program to one core, so `show` passes on a copy.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("opening", &["«functions»BEGIN { x = 3; w[1] = 5; w[\"a\"] = 0.1; w[\"b\"] = \"z\"; «setting» }\n«preparation»\n"]),
    ("functions", &[concat!(
        "function keep(z) { t = z; return z }\n",
        "function maybe(z) { if (z > 2) return 0; t = z; return 1 }\n",
        "function down(n) { if (n > 0) return down(n - 1) + u; u = NF; return 1 }\n",
        "function up(n) { u = n; return n > 0 ? up(n - 1) + u : 0 }\n",
        "function cut(into) { return split($0, into) }\n",
        "function pass(on, n) { return n ? pass(on, n - 1) : cut(on) }\n",
        "function bump(into, z) { into[z]++ }\n",
        "function peek(into, z) { return into[z] }\n",
        "function own(  mine, j, n) { for (j = 1; j <= NF; j++) n += !mine[$j]++; return n }\n",
        "function count(z) { s0++; a0[z] += 0.1; return z }\n",
        "function skip(z) { if (z > 4) next; return z }\n",
        "function say(z) { printf \"(%s)\", z; return z }\n",
        "function col() { return 2 }\n",
        "function whine(z) { print \"odd\", z > \"/dev/stderr\" }\n",
        "function copy(from, to,  j) { delete to; for (j in from) to[j] = from[j] }\n",
        "function show(z) { tell(1 ? z : 0) }\n",
        "function tell(z) { printf \"%s:%s:%.17g \", typeof(z), z, z }\n",
        "function list(all,  j) { for (j in all) { printf \"[%s]%s=\", j, typeof(all[j]); show(all[j]) } print \"\" }\n",
    )]),
    ("setting", &[
        "", "", "", "", "", "«setting»; «setting»", "«setting»; «setting»", "s«digit» = «constant»", "s«digit» = «constant»",
        "a«digit»[«constant»] = «constant»", "a«digit»[\"a\"] = «constant»", "b«digit»[\"b\"]", "y = «constant»", "t = «constant»",
        "OFS = \"-\"", "ORS = \"|\"", "CONVFMT = \"%.2g\"", "OFMT = \"%.3f\"", "SUBSEP = \":\"", "SUBSEP = 0.25", "IGNORECASE = 1",
        "FS = \"[ ,a]\"", "FS = \"a\"", "FS = \"\"", "RS = \"1\"", "RS = \"a\"", "FPAT = \"[0-9a]+\"", "FIELDWIDTHS = \"1 2 3\"",
        "for (j = 0; j < 40; j++) w[j] = j \" is too long to be inline\"", "RS = \"\\r\\n\"", "RS = \"1\\n\"", "RS = \"\\n\\n\"", "RS = \"aa\"",
        "ENVIRON[\"TZ\"] = \"Europe/Berlin\"", "NR = 7", "getline", "delete w[1]; w[1] = 2", "y = @/a/", "split(\"3 a 1.0\", v)", "PROCINFO[\"sorted_in\"] = \"@ind_str_desc\"",
    ]),
    ("digit", &["0", "1", "2"]),
    ("constant", &[
        "0", "1", "-1", "4", "0.1", "-0", "2 ^ 53", "2 ^ 50 - 9", "1e308", "-log(0)", "log(-1)", "\"\"", "\"a\"", "\"3\"", "\"3x\"", "y",
    ]),
    ("preparation", &[
        "", "", "", "", "", "", "", "NR == FNR { v[$1] = $2; next }", "FILENAME == ARGV[1] { v[$1]++; next }", "FNR == 1 { next }",
        "FNR == 1 { «change» }", "FNR == 1 { «change» }", "NR == «late» { «change» }", "FNR == «late» { «change» }",
        "{ if (FNR <= 2) { «change» } else t = $2 }", "BEGINFILE { «change» }", "ENDFILE { print FNR, $0, NF, s0, t; «change» }",
    ]),
    ("late", &["2", "9", "17", "30"]),
    ("change", &[
        "FS = \"1\"", "FS = \",\"", "OFS = NR", "ORS = \";\"", "RS = \" \"", "CONVFMT = \"%.1f\"", "x++", "y = $2", "NR = 0", "FNR = 40",
        "delete a0", "s0 = s1 = \"\"", "s0 = 0.5", "print s0, s1, t, length(a0)", "getline", "w[$1] = NR", "IGNORECASE = !IGNORECASE",
        "FILENAME = \"f\"", "printf \"%d\\n\", NR > \"/dev/stderr\"", "FPAT = \"[0-9]\"", "SUBSEP = NR",
    ]),
    ("rule", &[
        "{ «step» }", "{ «step» }", "{ «step» }", "{ «step» }", "«test» { «step» }", "«test» { «step» }", "{ «step»; «step» }",
        "«contest»", "«contest»", "«test»", "/ab/ { «step» }\n{ «bookkeeping» }",
    ]),
    ("bookkeeping", &["s#++", "s# += 0.1", "t = $0", "t = $2; s#--", "«bookkeeping»; «bookkeeping»"]),
    ("step", &[
        "«tally»", "«tally»", "«tally»", "«tally»", "«tally»", "«tally»", "«tally»", "«output»", "«output»", "«temporary»",
        "«temporary»", "«temporary»", "«choice»", "«choice»", "«near miss»", "«leaving»", "«edit»", "if («test») { «step» }",
        "«effect in target»", "if («seldom») { «beyond workers» }", "«special name»",
        "if («test») «tally»; else { «step» }", "for (i = 1; i <= NF && i < 5; i++) { «plain step» }", "for (i = 0; i++ < 2; «tally») ;",
        "i = 0; do { if («test») continue; «plain step» } while (++i < 2)", "for («tally»; 0;) ;", "for (k in w) «tally»",
    ]),
    ("effect in target", &[
        "$(col()) = w[$1]", "$(t = 2) = w[$2]; print", "$(col()) += w[$2]; s# += $2", "delete p; p[col()] = w[$1]; print p[2]",
        "a#[keep($1)] += w[$2]", "b#[t = $1] = w[t]", "$(NF = 2) = v[$1]; print", "print w[$2++], $2", "print w[keep($2)] t",
    ]),
    ("seldom", &["$2 == 5", "NR % 17 == 0", "/ab/", "$3 < -5"]),
    ("beyond workers", &[
        "whine($1)", "print NR > \"/dev/stderr\"; next", "s#++; whine(s#)", "x++; whine(x)", "getline t", "OFS = NR; fflush()",
        "w[$1] = NR; whine(NR)", "print > \"/dev/stdout\"", "if (NR < 12) system(\"echo ran\")", "srand(NR); t = rand()",
    ]),
    ("special name", &[
        "FPAT = $1", "if («test») IGNORECASE = $2", "RT = $1; print RT", "ERRNO = $2", "RSTART = $2", "if («test») RLENGTH = NR", "RSTART++",
        "FIELDS = $1", "if («seldom») FNR++", "if ($2 > s#) { s# = $2; col = $1 }", "if ($2 > s#) { s# = $2; SUBSEP = $1 }", "length_ = NF",
    ]),
    ("plain step", &["«tally»", "«temporary»", "«choice»", "«output»", "«leaving»", "a#[$i]++"]),
    ("key", &[
        "$1", "$1", "$1", "$1", "$2", "$1, $2", "NF", "NR % 3", "$2 / 3", "$2 + 0", "\"a\"", "tolower($1)", "w[$1]", "y", "$9", "«column»",
    ]),
    ("value", &[
        "$2", "$2", "$2", "$3", "$3", "$2 + 0", "$3 + 0", "$1", "$0", "$NF", "$9", "$2 \"\"", "-$2", "$2 * $3", "$2 / 7", "NR", "FNR", "NF",
        "length", "length($1)", "int($3)", "«constant»", "x", "v[$1]", "w[$1]", "«column»", "«column»", "«column» + 0", "«rare value»",
    ]),
    ("rare value", &[
        "FILENAME", "1 / ($2 - 7)", "$($2 % 5)", "log($2)", "sqrt($3)", "substr($0, $2, 3)", "sprintf(\"%d %c\", $2, $1)", "sprintf($1)",
        "toupper($1)", "($2 > $3)", "($1 in v)", "$2 * 2 ^ 48", "keep($2)", "count($1)", "say($1)", "skip($2)", "own()", "up(2)",
        "peek(w, $1)", "($2 = $3)", "$2++", "gensub(/[a1]/, \"<&>\", \"g\")", "($0 ~ $1)", "($1 ~ y)", "ENVIRON[\"TZ\"]", "ARGV[1]",
        "and($2, 6)", "strtonum($3)", "mkbool($2)", "@/b/", "length(w)", "index($0, \"A\")", "(FS OFS SUBSEP)",
        "mktime(\"2026 11 1 \" int($2) % 4 \" 30 0\")", "mktime(\"2026 10 25 \" NR % 5 \" 30 0\")", "strftime(\"%H %Z\", $2 % 9 * 3600)",
        "sprintf($2 > 2 ? \"%d\" : \"%s\", «column»)", "w[$2]", "peek(w, $2)", "ARGIND", "ARGC",
    ]),
    ("column", &["$3"]),
    ("test", &[
        "$2 > 2", "$2 < $3", "$1 == \"a\"", "/a/", "/b.*1/", "!/1/", "NR % 2", "FNR > 1", "NR > 12", "NF", "$1 in w", "$1 in v", "v[$1]",
        "«value» > x", "«test» && «test»", "(«test») || «test»", "FNR == «late»", "(t = $2) > 1", "match($0, /[0-9]+/)",
    ]),
    ("cell", &["s#", "a#[‹key›]"]),
    ("tally", &[
        "«cell»++", "--«cell»", "«cell» += ‹value›", "«cell» += «value»", "«cell» -= ‹value›", "s# = s# + ‹value›", "s# = ‹value› + s#",
        "a#[‹key›] = a#[‹key›] - ‹value›", "b#[‹key›] = ‹value›", "b#[«key»]", "c# = ‹value›", "b#[«rare value»] = «value»",
        "a#[«rare value»] += «value»", "a0[‹key›] += count($2)", "s0 += count($1)", "a#[$2++] += $2", "(«cell»++)",
    ]),
    ("relation", &[">", ">", "<", ">=", "<="]),
    ("stored", &["‹value›", "‹value›", "‹value›", "‹value›", "‹value› + 0", "$2"]),
    ("scalar test", &[
        "‹value› «relation» s#", "‹value› «relation» s#", "s# «relation» ‹value›", "‹value› «relation» s# + 0",
        "(‹value›) + 0 «relation» s#", "NR == 1 || ‹value› «relation» s#", "s# == \"\" || ‹value› «relation» s#",
        "FNR == 1 || s# «relation» ‹value›", "«test» && («scalar test»)",
    ]),
    ("element test", &[
        "‹value› «relation» a#[‹key›]", "a#[‹key›] «relation» ‹value›", "‹value› «relation» a#[‹key›] + 0",
        "!((‹key›) in a#) || ‹value› «relation» a#[‹key›]", "a#[‹key›] == \"\" || ‹value› «relation» a#[‹key›]",
        "«test» && («element test»)",
    ]),
    ("scalar win", &["s# = «stored»", "s# = «stored»; c# = «value»", "c# = NR; s# = «stored»"]),
    ("element win", &["a#[‹key›] = «stored»", "a#[‹key›] = «stored»; b#[‹key›] = «value»", "b#[‹key›] = NR; a#[‹key›] = «stored»"]),
    ("contest", &["«scalar test» { «scalar win» }", "«element test» { «element win» }"]),
    ("choice", &[
        "if («scalar test») { «scalar win» }", "if («element test») { «element win» }", "if («scalar test») s# = «stored»",
        "s# = («scalar test») ? «stored» : s#", "a#[‹key›] = («element test») ? «stored» : a#[‹key›]",
    ]),
    ("near miss", &[
        "s# *= 1.5", "s# = ‹value› - s#", "s# = s# + $2 + $3", "s# = s# $1", "print s#++", "t = a#[‹key›]++", "s# += s#", "bump(a#, $1)",
        "a#[$1] = a#[$2] + 1", "a#[$1]++; delete a#[$2]", "a#[$1]++; a#[$2] = 1", "s#++; s# = s# % 5", "a#[length(a#)] = $1",
        "if ($2 > s#) { s# = $2; c#++ }", "if ($2 > s#) { s# = $2; c# = s# }", "if ($2 > s#) s# = $2; else c# = $2",
        "if ($2 > a#[$1]) { a#[$1] = $2; c# = NR }", "if ($2 > a#[$1]) a#[$3] = $2", "if ($2 > s#) s# = $2; if ($3 < s#) s# = $3",
        "if ($2 > s#) s# = $2; if ($3 > s#) s# = $3", "s# = $2 > s# ? s# : $2", "if (!($1 in a#)) a#[$1] = NR", "sub(/^/, $1, s#)",
    ]),
    ("temporary", &[
        "«assignment»; «use of t»", "«assignment»; «use of t»", "«assignment»", "«filling»; «use of p»", "«filling»",
        "if (match($0, /[0-9]+/)) print RSTART, RLENGTH", "if («test») match($1, /b/); s# += RSTART", "print up(NF)", "print down(2)",
    ]),
    ("assignment", &[
        "t = «value»", "t = «value»", "t = u = «value»", "keep(«value»)", "maybe($2)", "if («test») t = $1", "if («test») t = $1; else t = $2",
        "if («test») t = $1; else next", "(«test») && (t = $3)", "u = («test») ? (t = 1) : 2", "for (t = 0; t < NF; t++) if ($t > 3) break",
        "for (t in v) ;", "do { if («test») break; t = 1 } while (0)", "t = $0; gsub(/a/, \"b\", t)", "t = \"\"; t = t $1",
    ]),
    ("use of t", &["print t", "s# += t", "a#[t]++", "b#[$1] = t", "if (t > s#) { s# = t; c# = $1 }", "t++"]),
    ("filling", &[
        "split($0, p)", "u = split($0, p, /[a1]/)", "cut(p)", "pass(p, 2)", "if («test») cut(p)", "delete p; p[$1] = $2; p[1]++", "p[1] = $1",
        "match($0, /([ab]).(1)/, p)", "patsplit($0, p)", "cut(p); asort(p)", "cut(q); asorti(q, p, \"@ind_num_desc\")",
        "copy(w, p)", "asort(w, p)", "split(\"\", p); bump(p, $2)",
    ]),
    ("use of p", &["print p[1], length(p)", "for (k in p) a#[p[k]]++", "s# += p[2]", "print peek(p, 3)", "delete p[1]"]),
    ("output", &[
        "print", "print «value»", "print «value», «value»", "print NR, FNR, FILENAME", "printf \"%s %5.2f\\n\", «value», «value»",
        "printf \"%s\", $1", "print $1 «value»", "for (k in w) print k, w[k]",
    ]),
    ("edit", &["$2 = «value»", "$1 = $1", "NF = 2", "$5 = NR", "$0 = $2 FS $1", "gsub(/a/, \"1 \")", "sub(/1/, \"\", $2)"]),
    ("leaving", &[
        "if («test») next", "if («test») next", "if (FNR > «late») nextfile", "if (NR > «late» && $2 > 3) exit 1", "if ($2 == 7) exit",
        "if (NR > «late») print 1 / ($2 - 3)", "if (FNR > «late») print $(-$2)", "if (FNR > «late») printf \"%d %z\\n\", 1",
    ]),
    ("ending", &[concat!(
        "END { print NR, FNR, NF, FILENAME, $0, $2; print RSTART, RLENGTH, FPAT, SUBSEP }\n",
        "END { show(s0); show(s1); show(s2); show(c0); show(c1); show(c2); show(t); show(u); show(i); show(k) }\n",
        "END { list(a0); list(a1); list(a2); list(b0); list(b1); list(b2); list(p) }\n",
        "END { «survey» }\n",
    )]),
    ("survey", &["", "", "", "", "", "list(v); list(w)", "list(v); list(w)", "print typeof(«inspected»)", "print length(v)", "print typeof(v[\"c\"]), typeof(w[\"c\"])", "print typeof(v[\"b\"])"]),
    ("inspected", &["s1", "c0", "t", "y", "a1", "b0", "p", "v"]),
];

/// What differs under `-H`.
pub const HEADED: Rules = &[("column", &["@\"n\"", "@\"m\"", "@\"key\"", "@FIELDS[2]"])];
