# tables: --csv -ocsv quoted.csv
{ print }
