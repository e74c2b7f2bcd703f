//! Variables, parameters and elements that are scalars on one path and arrays on another.
//!
//! The first record sets `wide`, and with it the path. A program of `«blind step»` never asks for a kind, since one
//! `isarray` or `typeof` makes the resolver leave much open.
//!
//! gawk refuses a change of kind that the dialect `gawk` lets pass, such as a subscript on a parameter that was given
//! a number. So the only wrong uses are those of a global, in `«clash»`.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("kinds program", &[
        "«kind functions»«path»{\n«first use»\n«blind step»\n«blind step»\n«blind step»\n}",
        "«kind functions»«path»{\n«first use»\n«blind step»\n}\nEND {\n«first use»\n«blind step»\n«last step»\n}",
        "«kind functions»«telling functions»«path»{\n«told step»\n«told step»\n«told step»\nprint typeof(g), typeof(h)\n}",
        "«kind functions»«telling functions»«path»{\n«element step»\n«element step»\n«element step»\n}",
    ]),
    ("path", &["NR == 1 { wide = «choice» }\n"]),
    ("choice", &["0", "1", "NF > 2", "length($0) % 2"]),
    ("kind functions", &[concat!(
        "function unreached(s) { split(s, g); split(s, n); RT[s] = NR[s]; return g + h + table }\n",
        "function size(v) { return length(v) }\n",
        "function pass(v) { return size(v) }\n",
        "function ignore(v, w) { return \"ignored\" }\n",
        "function shown(v, is_array) { return is_array ? \"[\" v[1] \"]\" : v }\n",
        "function put(v, w) { v[1] = w }\n",
        "function change(v) { v = 1 }\n",
        "function count(v,  k, n) { for (k in v) n++; return n + 0 }\n",
        "function local(is_array,  v) { if (is_array) put(v, 7); else v = \"four\"; return pass(v) shown(v, is_array) }\n",
        "function backwards(i, v, j, w) { return j - i }\n",
        "function by_length(i, v, j, w) { return length(v) != length(w) ? length(v) - length(w) : i - j }\n",
    )]),
    ("first use", &["if (wide) «as array»; else «as scalar»\nif (wide) h = «leaf»; else h[1] = «leaf»"]),
    ("as array", &[
        "g[1] = «leaf»", "split($0, g)", "put(g, «leaf»)", "delete g", "count(g)", "x = (1 in g)", "{ f = \"put\"; @f(g, «leaf») }",
        // Called by name, gawk's `split` takes a blank for itself, and not for any white space.
        "match($0, /«groups»/, g)", "{ f = \"split\"; @f($0, g, \":\") }", "asorti(g)",
    ]),
    ("as scalar", &["g = «leaf»", "g++", "x = g \"\"", "change(g)", "sub(/^/, \"a\", g)", "getline g < \"input\"", "shown(g, 0)"]),
    ("either", &["g", "h"]),
    ("measure", &["\"size\"", "\"pass\"", "\"ignore\"", "\"length\""]),
    ("blind step", &[
        "«first use»", "print length(«either»), size(«either»), pass(«either»)", "print ignore(«either», «either»), ignore(1, 2)",
        "print shown(g, wide), shown(h, !wide)", "f = «measure»; print @f(«either»), size(«leaf»), ignore(\"\")",
        "f = \"shown\"; print @f(g, wide), @f(«leaf», 0)", "print local(wide), local(NR % 2), local(!wide)",
        "n = «number»; print n", "table[NR]; print size(table)", "if (wide) print count(g); else print count(h)",
        "print size(PROCINFO[\"argv\"]) != 0, ignore(PROCINFO[\"identifiers\"]), ignore(1)",
        "put(t[1], 1); put(t[2], 2); print ignore(t[1]), ignore(3), size(t[2])",
        "split(\"a b\", t[1]); split($0, t[2]); PROCINFO[\"sorted_in\"] = «computed order»; for (k in t) print k",
        "put(t[1], 1); split($0, t[2]); print asorti(t, sorted, «computed order»), sorted[1], backwards(1, 2, 3, 4)",
        "if (wide) SYMTAB[\"h\"] = «leaf»; else SYMTAB[\"g\"] = «leaf»",
    ]),
    ("computed order", &["\"back\" \"wards\"", "\"by_\" \"length\"", "tolower(\"BY_LENGTH\")"]),
    ("last step", &["«blind step»", "«blind step»", "«blind step»", "«blind step»", "«clash»"]),
    ("clash", &["print g", "g[1] = 1", "h = 1", "for (k in h) n++", "delete g", "print (1 in h)", "split($0, g)", "RT[1]"]),

    ("telling functions", &[concat!(
        "function kind(v) { return typeof(v) }\n",
        "function grow(v) { if (typeof(v) == \"untyped\" || isarray(v)) v[NR] = 1; return typeof(v) }\n",
        "function touch(v,  copy) { if (!isarray(v)) copy = v; return typeof(v) typeof(copy) }\n",
        "function deeper(v) { return touch(v) typeof(v) }\n",
        "function nothing() { }\n",
    )]),
    ("teller", &["kind", "grow", "touch", "deeper", "size", "ignore"]),
    ("told step", &[
        "print «teller»(«either»)", "f = \"«teller»\"; print @f(«either»)", "print typeof(«either»), isarray(«either»)",
        "if (!isarray(g) && wide) «as scalar»", "if (typeof(g) ~ /untyped|array/ && NR > wide) «as array»",
        "if (typeof(h) == \"untyped\") { if (wide) for (k in h) n++; else x = length(h) }", "print kind(nothing()), kind()",
        "f = \"typeof\"; print @f(«leaf»), kind(never)",
    ]),

    // gawk 5.2.1 frees an untyped element twice if a function uses it as a scalar, and takes one that has been printed
    // for a string. `newer` has those steps.
    ("element step", &["«safe element step»"]),
    ("safe element step", &[
        "print typeof(e[«slot»])", "e[\"s\"] = «unset»; print typeof(e[\"s\"]), kind(e[\"s\"])", "print grow(e[\"a\"]), typeof(e[\"a\"])",
        "x = e[\"r\"] + 1; print typeof(e[\"r\"])", "print count(e[\"l\"]), typeof(e[\"l\"])", "delete e[«slot»]",
        "if (wide) put(e[\"w\"], 1); else e[\"w\"] = 1; print kind(e[\"w\"]), size(e[\"w\"])",
    ]),
    ("slot", &["\"s\"", "\"a\"", "\"r\"", "\"l\"", "\"w\""]),
    ("unset", &["never", "nothing()", "«leaf»", "(wide ? never : 1)"]),
];
