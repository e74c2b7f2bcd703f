# gnu: --gnu quoted.csv
BEGIN { FPAT = "([^,]*)|(\"([^\"]|\"\")*\")" }
NR > 100000 { exit }
{ total += $4; width += length($3) }
END { printf "%.2f %d\n", total, width }
