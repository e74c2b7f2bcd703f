# tables: --csv -ocsv quoted.csv
{ $5 = $2 ", " $5; print }
