# tables: --csv -H headed.csv
{ chars += length(@"note"); total += @"price" }
END { printf "%d %d %.2f\n", NR, chars, total }
