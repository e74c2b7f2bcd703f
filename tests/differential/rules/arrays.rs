//! Arrays, and `for-in` over arrays that change meanwhile.
//!
//! Each awk has its own order of subscripts, so no loop's result depends on the order, and `show`
//! sorts what it prints.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("array program", &[
        "«array functions»{\n«fill»\n«fill»\n«array step»\n«array step»\n«array step»\nshow(a)\nshow(b)\n}",
        "«array functions»{\n«fill»\n«array step»\n}\nEND {\n«array step»\n«loop»\nshow(a)\nshow(b)\n}",
    ]),
    ("array functions", &[concat!(
        "«show»\n",
        "function drain(t,  k, n) { for (k in t) { n++; delete t[k] } return n + 0 }\n",
        "function copy(t, to,  k) { for (k in t) to[k] = t[k] }\n",
        "function any(t,  k) { for (k in t) return 1; return 0 }\n",
        "function own(n,  t, k, c) { while (c < n) t[c++]; for (k in t) c += own(k + 0); return c + 0 }\n",
    )]),
    ("show", &[concat!(
        "function show(t,  k, n, i, o) { ",
        "for (k in t) { for (i = n++; i > 0 && o[i] > k \"\"; i--) o[i + 1] = o[i]; o[i + 1] = k \"\" } ",
        "for (i = 1; i <= n; i++) printf \"[%s=%s]\", o[i], t[o[i]]; print length(t) }",
    )]),
    ("key", &[
        "1", "2", "3", "4", "0", "-1", "7", "\"1\"", "\"01\"", "1.0", "0.1 + 0.2", "1e6", "2 ^ 53", "\"\"", "u", "$1", "$2",
        "NR", "NF", "«string»", "1, 2", "$1, NR", "length(b)",
    ]),
    ("fill", &[
        "for (i = 1; i <= NF; i++) a[$i]++", "for (i = 1; i <= NF; i++) a[i] = $i", "split($0, a)",
        "for (i = 5; i >= 0; i--) a[i] = i", "for (i = 0; i < 20; i += «stride») a[i] = NR", "split(«text», b, «separator»)",
        "for (i = 1; i < 4; i++) a[i, $i] = i", "a[«key»] = «text»", "b[«key»]", "for (i = 1; i <= 6; i++) b[i] = i * i",
    ]),
    ("stride", &["1", "2", "7", "2.5"]),
    ("array step", &[
        "«loop»", "«loop»", "«loop»", "«loop»", "«fill»", "delete a[«key»]", "delete a[«key»]; a[«key»] = «number»",
        "delete a[length(a)]", "a[length(a) + 1] = NR", "delete b", "split(\"\", a)", "print ((«key») in a), length(a)",
        "print (a[«key»] == 0), (a[«key»] == \"\"), length(a)", "a[«key»] += 2", "copy(a, b)", "copy(b, a)", "copy(a, a)",
        "print drain(b), any(a), any(b)", "print own(3)", "SUBSEP = «separator»",
        "SYMTAB[\"n\"] = «number»; print n", "n = «text»; print SYMTAB[\"n\"], (\"a\" in SYMTAB), SYMTAB[\"NR\"]",
    ]),
    ("loop", &[
        "n = 0; for (k in a) «guard»{ «visit» }; print n",
        "n = 0; for (k in a) { «visit»; «guard»«visit» }; print n",
        "n = 0; for (k in a) for (j in «array») «guard»n += (k == j) + (k < j); print n",
        "n = 0; for (k in a) if (++n == 2) break; print n",
        "n = 0; for (k in a) { «guard»continue; n++ }; print n",
        "m = \"\"; for (k in a) if (k > m) m = k; print m",
        "k = \"unset\"; delete b; for (k in b) n++; print k",
        "for (k in a) «guard»next",
        "for (k in a) «guard»print k, a[k] | \"sort\"; fflush(); close(\"sort\")",
        // These add and delete elements.
        "for (k in a) «guard»delete a[k]",
        "for (k in b) delete a[k]",
        "for (k in a) if (k !~ /^new/) a[\"new\" k] = a[k]",
        "for (k in a) if (k !~ /^new/) { a[\"new\" k] = a[k]; delete a[k] }",
        "n = 0; for (k in a) { for (j in a) a[j]++; n++ }; print n",
        // OpenBSD's awk may crash on these, and then only second opinions can judge them.
        "for (k in a) delete a[«key»]",
        "for (k in a) delete a",
        "for (k in a) split(«text», a)",
        "for (k in a) drain(a)",
    ]),
    ("array", &["a", "b"]),
    // Arithmetic is done on a copy of `k`: in OpenBSD's awk it changes how `k` compares afterwards.
    ("guard", &[
        "", "", "if (k ~ /«regex»/) ", "if (k in b) ", "if (k < 3) ", "if (int(k \"\") < 3) ", "if (a[k] > 1) ", "if (a[k]) ",
        "if (length(k) == 1) ",
    ]),
    ("visit", &[
        "n++", "n += length(k)", "n += length(a[k])", "n += int(k \"\") % 7", "n += split(k, parts, SUBSEP)", "b[k] = a[k]", "b[k]++",
        "a[k] = a[k] k", "a[k]++", "sub(/«regex»/, \"<&>\", a[k])", "delete b[k]", "n += any(a)", "k = k \"\"",
    ]),
];
