# gnu: --gnu sales.csv
BEGIN { FS = "," }
{ month = substr($6, 1, 7); by[$2][month]["orders"]++; by[$2][month]["units"] += $4 }
END {
    for (city in by)
        for (month in by[city]) print city, month, by[city][month]["orders"], by[city][month]["units"]
}
