//! Arrays of arrays, untyped arguments, and the orders of `for-in` and `asort`.
//!
//! `t` holds only arrays of scalars, and `m` anything. gawk's own order of subscripts is not ours, so
//! `sorted_in` is always set. gawk 5.2.1 may crash on an element that was only ever named, so `m` gets none.
//! It corrupts the subarrays that `asort` copies, so only scalars are sorted by value.
//! It also takes `length` of an untyped variable to make a scalar of that, so the arrays are made first.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("nesting program", &[
        "«nesting functions»{\n«grow»\n«grow»\n«nested step»\n«nested step»\n«nested step»\nprint dump(t), dump(m)\n}",
        "«nesting functions»{\n«grow»\n«grow»\n}\nEND {\n«nested step»\n«sorted step»\n«sorted step»\nprint dump(t), dump(m)\n}",
    ]),
    ("nesting functions", &[concat!(
        "BEGIN { PROCINFO[\"sorted_in\"] = \"@ind_str_asc\"; split(\"\", t); split(\"\", m) }\n",
        "function dump(v,  k, s) { if (!isarray(v)) return v; for (k in v) s = s k \"=\" dump(v[k]) \";\"; return \"{\" s \"}\" }\n",
        "function copy(from, to,  k) { delete to; for (k in from) if (isarray(from[k])) copy(from[k], to[k]); else to[k] = from[k] }\n",
        "function push(list, v) { list[\"n\"]++; list[list[\"n\"]] = v }\n",
        "function relay(list, v) { push(list, v) }\n",
        "function size(v) { return length(v) }\n",
        "function either(v, is_read) { return is_read ? v : \"unread\" }\n",
        "function build(into, depth) { if (depth < 1) return \"leaf\"; into[\"v\"] = depth; graft(into, depth, depth - 1) }\n",
        "function graft(into, k, depth,  v) { delete into[k]; v = build(into[k], depth); if (depth < 1) { delete into[k]; into[k] = v } }\n",
        "function twice(p, q) { p[1] = \"p\"; q[2] = \"q\"; return length(p) isarray(q) }\n",
        "function own(n,  local, other) { if (n >= 1) relay(local, own(n - 1)); return typeof(local) twice(other, other) }\n",
        "function by_size(i, v, j, w) { return size(v) != size(w) ? size(v) - size(w) : (i \"\") < (j \"\") ? -1 : 1 }\n",
    )]),
    ("branch", &["1", "2", "3", "\"a\"", "\"B\"", "0", "-1", "$1", "NR", "NF", "1, 2", "0.5", "length(t) + 1"]),
    ("twig", &["1", "2", "\"a\"", "$2", "NF", "\"\"", "1, $1"]),
    ("leaf", &["«number»", "«string»", "$NF", "$0", "NR"]),
    ("grow", &[
        "t[«branch»][«twig»] = «leaf»", "t[«branch»][«twig»]++", "t[«branch»][«twig»] += «number»", "split($0, t[«branch»])",
        "for (i = 1; i <= NF; i++) t[$i][NR] = i", "push(t[«branch»], «leaf»)", "relay(t[«branch»], «leaf»)",
        "graft(m, «small», «small» % 4)", "delete m[1]; m[1] = «leaf»", "delete m[2]; copy(t, m[2])",
        "delete m[3]; m[3][«twig»][«twig»] = «leaf»", "match($0, /«groups»/, t[«branch»])",
        "patsplit($0, t[\"p\"], /[a-z0-9]+/, t[\"g\"])", "t[1][1] = 0; getline t[1][1] < \"input\"",
    ]),
    ("nested step", &[
        "«grow»", "«sorted step»", "delete t[«branch»]", "delete t[«branch»][«twig»]", "split(\"\", t[«branch»])", "delete m[«twig»]",
        "print ((«branch») in t), ((«twig») in t[«branch»])", "for (k in t) print k, length(t[k]), size(t[k]), size(k)",
        "for (k in m) print k, typeof(m[k]), size(m[k]), either(m[k], !isarray(m[k]))",
        "for (k in t) for (j in t[k]) if (t[k][j] «relation» «leaf») delete t[k][j]",
        "for (k in t[«branch»]) n++; print n + 0", "for (k in t) if (!length(t[k])) delete t[k]",
        "for (k in t) for (j in t[k]) print gsub(/«atom»/, \"<&>\", t[k][j]), t[k][j]",
        "copy(m, c); delete m[«twig»]; print dump(c)", "print own(«small» % 3)", "delete t[7]; print twice(t[7], t[7])",
        "i = 1; t[i++][i++] = i++", "t[1][1] = 1; t[1][length(t[1]) + 1] = «leaf»", "t[2][1] = t[2][1] \"\" «leaf»",
    ]),
    ("sorted step", &[
        "PROCINFO[\"sorted_in\"] = «order»; print dump(t), dump(m); PROCINFO[\"sorted_in\"] = \"@ind_str_asc\"",
        "n = asorti(m, p, «order»); «show parts»", "n = asorti(t[«branch»], p, «order»); «show parts»",
        "split($0, q); n = asorti(q, p, «order»); «show parts»",
        "split($0 \" 1 a 1 2 a 1 2 1 a 2\", q); n = asorti(q, p, «value order»); «show parts»",
        "delete q; for (i = 1; i <= NF; i++) q[\"k\" $i]++; n = asorti(q, p, «value order»); «show parts»",
        "split($0, q); n = asort(q, p, «value order»); «show parts»",
        // Under `IGNORECASE`, gawk has no one order for a string and another that starts with it.
        "split(\"c A d B\", q); IGNORECASE = NR % 2; n = asort(q, p, \"@val_str_«direction»\"); IGNORECASE = 0; «show parts»",
    ]),
    // Among subarrays, gawk leaves ties in its own order of subscripts.
    ("order", &["\"@ind_str_«direction»\"", "\"@ind_num_«direction»\"", "\"by_size\""]),
    ("value order", &["\"@val_str_«direction»\"", "\"@val_num_«direction»\"", "\"@val_type_«direction»\""]),
    ("direction", &["asc", "desc"]),
];
