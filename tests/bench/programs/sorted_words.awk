# gnu: --gnu prose.txt
function by_length(left, _a, right, _b) {
    return length(left) != length(right) ? length(left) - length(right) : (left "" < right "" ? -1 : 1)
}
{ count[$1]++; count[$NF]++ }
END {
    PROCINFO["sorted_in"] = "@ind_str_asc"
    for (word in count) if (++n % 1000 == 0) print n, word
    PROCINFO["sorted_in"] = "@val_num_desc"
    for (word in count) if (++m <= 100) print m, count[word]
    PROCINFO["sorted_in"] = "by_length"
    for (word in count) if (++k % 1000 == 0) print k, word
}
