//! Side effects in operands, arguments and subscripts, whose order shows in the result.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("order program", &[
        "«order functions»{\ni = 1; s = \"s\"; log_ = \"\"\n«ordered»\n«ordered»\nprint i, s, log_, NR, NF, $0\nshow(a)\n}",
    ]),
    ("order functions", &[concat!(
        "«show»\n",
        "function note(v) { log_ = log_ \"(\" v \")\"; return v }\n",
        "function step() { return i += 2 }\n",
        "function grow() { s = s \"+\"; return length(s) }\n",
        "function put(t, k) { t[k] = length(log_); return k }\n",
        "function record(v) { $0 = v; return NF }\n",
        "function three(p, q, r) { p = p \"'\"; return p \":\" q \":\" r }\n",
    )]),
    ("effect", &[
        "i++", "++i", "i--", "(i += 2)", "(i = 2)", "step()", "grow()", "note(«digit»)", "note(«digit»)", "note(i)",
        "put(a, «digit»)", "a[1]++", "++a[i]", "record(«string»)", "sub(/s/, \"ss\", s)", "«reading»", "$1++", "NF++",
        "match($0, /«regex»/)", "split(s \" t\", parts)",
    ]),
    ("digit", &["1", "2", "3"]),
    ("affected", &["i", "i", "s", "a[1]", "a[i]", "$1", "$i", "$0", "NF", "NR", "RSTART", "length(s)", "(i + 0)", "(s \"\")"]),
    ("operand", &["«effect»", "«effect»", "«affected»"]),
    // OpenBSD's awk keeps hold of a variable, and may read it only after later operands have changed
    // it. gawk and mawk do not, so where that would show, an operand is copied at once.
    ("copy", &["(«operand» \"\")", "(«operand» + 0)"]),
    ("reading", &["(getline)"]),
    ("passed", &["«operand»"]),
    ("deleted", &["«operand»"]),
    ("changed field", &["«operand» % 4"]),
    ("right side", &["«copy»", "«copy»", "«affected»"]),
    ("ordered", &[
        "r = «operand» «operator» «operand»; print r",
        "r = «operand» «operator» «operand» «plus» «operand»; print r",
        "r = «copy» «test» «operand» «plus» «operand»; print r",
        "r = «operand» \"-\" «operand» \"-\" «operand»; print r",
        "r = «operand» ? «operand» : «operand»; print r",
        "print «operand», «operand», «operand»",
        "printf \"%s %s %s\\n\", «operand», «operand», «operand»",
        "print sprintf(\"%s %s\", «operand», «operand»)",
        "print three(«passed», «passed», «passed»)",
        "print substr(«operand» \"abcdef\", «copy», «operand»)",
        "print index(«copy», «operand»)",
        "a[«operand»] = «right side»",
        "a[«operand», «operand»] = «right side»",
        "a[«operand»] «assign» «right side»",
        "a[«operand»]++",
        "a[a[«operand»] = «right side»]",
        "print ((«operand», «operand») in a)",
        "delete a[«deleted»]",
        "i «assign» «operand»",
        "s = s «plus» «operand»",
        "s = s \"-\" «operand» \"-\" «operand»",
        "$(«changed field») = «right side»",
        "$(«changed field») «assign» «right side»",
        "print sub(/^/, «operand», a[«operand»])",
        // Data is no pattern here: it could end in a backslash, which POSIX leaves undefined.
        "print gsub(length(«operand»), «operand», s)",
        "print split(«operand» \" 1 \" «operand», a, «operand»)",
        "print (getline a[«operand»] < \"input\")",
    ]),
    ("operator", &["+", "-", "*", "&&", "||"]),
    ("test", &["<", "==", "~"]),
    ("plus", &["+", "*"]),
];
