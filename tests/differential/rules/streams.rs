//! Output to several files and commands at once, `close`, and reading back what was written.
//!
//! Commands run beside awk, so none may race with it: each reads all of its input before it writes
//! to standard output, and a file that a command writes is read only after `close`.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("stream program", &[
        "«stream functions»{\n«traffic»\n«traffic»\n«traffic»\n}\nEND {\n«traffic»\n«traffic»\n«ending»\n}",
        "«stream functions»BEGIN {\n«write»\n«write»\n«traffic»\n«traffic»\n«traffic»\n«traffic»\n«traffic»\n«ending»\n}",
        "«stream functions»{\n«write»\n«write»\n}\nEND {\n«traffic»\n«traffic»\n«traffic»\n«ending»\n}",
    ]),
    ("stream functions", &[concat!(
        "function slurp(name,  line, all) { while ((getline line < name) > 0) all = all line \";\"; close(name); return all }\n",
        "function journal(v) { print \"noted\", v > \"journal\"; return v }\n",
        "BEGIN { journal(0) }\n",
    )]),
    ("traffic", &["«write»", "«write»", "«write»", "«read»", "«read»", "«control»"]),
    ("write", &[
        "«output» > «file»", "«output» > «file»", "«output» >> «file»", "«output» >> \"log\"", "«output» | «command»",
        "«output» | «command»", "«output»", "«output» > \"/dev/stdout\"", "«output» > \"/dev/null\"",
        "«output» > (\"part\" length($1))", "«output» > (\"part\" n++ % 3)", "«output» > journal(«file»)",
        "printf \"%s\\n\", slurp(«file») > «file»", "printf \"%s\\n\", close(«file») >> «file»",
        "printf \"%s\\n\", slurp(«file») | «command»",
        "for (i = 0; i < 12; i++) «output» > (\"part\" i)", "for (i = 0; i < 700; i++) print i, \"of many\" > \"long\"",
    ]),
    ("output", &[
        "print", "print «item»", "print «item», «item»", "printf \"%s\\n\", «item»", "printf \"%s,\", «item»", "printf \"\"",
    ]),
    // OpenBSD's `print` opens its target before it evaluates its items, unlike `printf` and unlike gawk
    // and mawk. So no item opens or closes an output, which would change the order in which streams end.
    ("item", &[
        "NR", "$1", "«text»", "«number» / 7", "++count", "++count", "journal(count)", "n++", "slurp(\"input\")",
    ]),
    ("file", &["\"f1\"", "\"f1\"", "\"f2\"", "\"f3\"", "(\"f\" (NR % 2 + 1))"]),
    ("command", &["\"sort\"", "\"sort -r\"", "\"wc -l\"", "\"cat > c1\"", "\"cat >> c2\"", "\"sort > c3; exit 3\""]),
    ("read", &[
        "r = (getline v < «file»); print r, v", "r = (getline < «file»); print r, NF, $0", "print slurp(«file»)",
        "close(«file»); print slurp(«file»)", "print slurp(\"log\")", "print length(slurp(\"long\"))",
        "r = (getline got[++m] < «file»); print r, m, got[m]", "r = (getline v < (\"part\" n++ % 3)); print r, v",
        "r = («source» | getline v); print r, v", "r = («source» | getline); print r, $1",
        "close(\"cat > c1\"); print slurp(\"c1\")", "close(\"cat >> c2\"); print slurp(\"c2\")",
    ]),
    ("source", &["\"sort f1\"", "\"sort input\"", "\"echo one; echo two\"", "\"sort log f2\""]),
    ("control", &[
        "print close(«file»)", "close(«file»)", "print close(\"log\")",
        // Before it waits for a command, this awk writes what is pending. OpenBSD's has to be told.
        "fflush(); r = close(«command»); print r",
        "close(\"part\" n++ % 3)", "close(\"sort f1\")", "fflush()", "fflush(«file»)", "fflush(«command»)",
        // This file is never read: OpenBSD's awk claims to flush an input, where gawk and mawk return -1.
        "r = fflush(\"journal\"); print r",
        "system(\"cat f1 log\")", "system(\"echo outside >> \" «file»)", "system(\"echo outside >> log\")",
        "system(\"mv f1 f3\")", "system(\"rm -f f2\")", "r = system(\"exit 3\"); print r", "ORS = \";\\n\"; OFS = \"-\"",
    ]),
    // No fatal error: after one, OpenBSD's awk leaves its commands running, to write in any order.
    ("ending", &["", "", "", "print \"last\"", "exit 1"]),
];
