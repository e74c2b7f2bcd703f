//! More data than a pipe or a buffer holds, to and from files, commands and co-processes, which are
//! left unread or half read at `close`, at the end, and after an error.
//!
//! The result must not depend on the size of a buffer or on which process runs first. So a file is
//! complete before it is read, a command that stays open writes only to a file of its own, and a
//! command whose status is shown sets it with `exit`, whether or not a `SIGPIPE` has cut it short.
//! No line needs another to keep it from blocking, so a program can be shortened.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("bulk program", &[
        "«bulk functions»BEGIN {\n«transfer»\n«bulk ending»\n}",
        "«bulk functions»BEGIN {\n«transfer»\n«transfer»\n«transfer»\n«bulk ending»\n}",
        "«bulk functions»BEGIN {\n«transfer»\n}\nNR == 1 {\n«transfer»\n«bulk ending»\n}\nEND {\n«transfer»\n}",
        "«bulk functions»BEGIN {\n«new file»; ARGV[1] = f\n«transfer»\n}\n«bulk rule»\nEND {\nprint NR\n«bulk ending»\n}",
    ]),
    // `note` makes a checksum of what is read, which `show` prints.
    ("bulk functions", &[concat!(
        "function pad(width,  s) { s = \"x\"; while (length(s) < width) s = s s; return substr(s, 1, width) }\n",
        "function note(s) { seen++; sum = (sum * 31 + length(s) + substr(s, 1, 6)) % 1000003 }\n",
        "function show() { print r + 0, seen + 0, sum + 0 }\n",
    )]),
    ("bulk rule", &[
        "{ note($0) }", "{ print }", "{ print | «sink» }", "{ print > \"copy\" }", "NR == 2 { exit }", "NR == 2 { nextfile }",
    ]),
    ("transfer", &["«plain transfer»"]),
    ("plain transfer", &[
        "«each line» «put»", "«each line» «put» > \"kept\"", "«each line» «put» >> \"added\"; system(\"cksum added\")",
        "«each line» «put» | «sink»", "c = «sink»; «each line» «put» | c; print close(c)",
        "fflush(); «each line» «put» | \"cat\"; close(\"cat\")",
        "«new file»; «some times» (r = (getline v < f)) > 0; i++) note(v); show()«maybe close file»",
        "«new file»; c = \"cat \" f; «read command»«maybe close»",
        "c = «long source»; «read command»«maybe close»", "c = «long source»; «read command»«maybe close»",
        "c = \"seq 500000; exit 3\"; «read command»; print close(c)",
        "c = «long source»; for (i = 0; i < 15000 && (c | getline) > 0; i++) print | «sink»",
        "r = (\"yes\" | getline v); print r, v", "close(\"yes\")",
    ]),
    // From a few bytes, through exactly 64 KiB, to twice the 1 MiB that a pipe may hold, in short and long lines.
    ("volume", &[
        "lines = 3; p = pad(5)", "lines = 1; p = pad(65533)", "lines = 700; p = pad(100)", "lines = 9000; p = pad(3)",
        "lines = 3; p = pad(70000)", "lines = 2500; p = pad(900)", "lines = 1; p = pad(1100000)",
    ]),
    ("each line", &["«volume»; for (i = 1; i <= lines; i++)"]),
    ("put", &["print i, p", "print i \" \" p", "printf \"%d %s\\n\", i, p"]),
    ("new file", &["f = \"file\" (++names); «each line» «put» > f; close(f)"]),
    ("sink", &["\"cat > c1\"", "\"cksum > c2\"", "\"LC_ALL=C sort -r > c3; exit 3\"", "\"tail -n 1 > c4\""]),
    ("long source", &[
        "\"seq 20000\"", "\"seq 500000\"", "\"seq 1000000\"", "\"seq 500000 | cat\"",
        "\"seq 500000 | tr -d '\\\\n' | fold -w 99999\"",
    ]),
    // The opening of a loop, which lacks the rest of its condition.
    ("some times", &["for (i = 0; i < «count of reads» &&"]),
    ("count of reads", &["1", "1", "2", "500", "25000"]),
    ("read command", &[
        "«some times» (r = (c | getline v)) > 0; i++) note(v); show()",
        "«some times» (r = (c | getline)) > 0; i++) note($1); show()",
    ]),
    ("maybe close", &["", "; close(c)"]),
    ("maybe close file", &["", "; print close(f)"]),
    ("bulk ending", &[
        "", "", "", "print \"last\"", "exit", "exit 1", "print 1 / (seen - seen)", "print \"lost\" > \"no/folder\"",
        // A command that stops reading kills OpenBSD's awk with `SIGPIPE`, but ours must still come to an end.
        "p = pad(900); for (i = 1; i <= 5000; i++) «put» | \"head -n 1 > c5\"",
    ]),
];

/// A co-process that answers while it reads is sent one line at a time, as any awk would block on more
/// than two pipes hold. A comment makes each command a new one, since one half of the last may be closed.
#[rustfmt::skip]
pub const COPROCESSES: Rules = &[
    ("transfer", &["«plain transfer»", "«dialogue»"]),
    ("dialogue", &[
        "c = «collector» «new name»; «each line» «put» |& c«maybe close»",
        "c = «collector» «new name»; «each line» «put» |& c; close(c, \"to\")«maybe close»",
        "c = «collector» «new name»; «each line» «put» |& c; close(c, \"to\"); «read co-process»«maybe close»",
        "c = \"LC_ALL=C sort; exit 3\" «new name»; «each line» «put» |& c; close(c, \"to\"); «read co-process»; print close(c)",
        "c = «long source» «new name»; «read co-process»«maybe close»",
        "c = «long source» «new name»; «read co-process»; close(c, \"from\")",
        "c = \"cat\" «new name»; p = pad(4000); for (i = 1; i <= 40; i++) { «put» |& c; r = (c |& getline v); note(v) }; show()",
    ]),
    ("collector", &["\"LC_ALL=C sort\"", "\"LC_ALL=C sort -r\"", "\"tail -n 9000\"", "\"cksum\""]),
    ("new name", &["\" # \" (++names)"]),
    ("read co-process", &["«some times» (r = (c |& getline v)) > 0; i++) note(v); show()"]),
];
