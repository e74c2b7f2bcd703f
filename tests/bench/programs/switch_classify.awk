# gnu: --gnu access.log
{
    switch ($9) {
    case 200: kind = "served"; break
    case 301: case 304: kind = "moved"; break
    case /^5/: kind = "failed"; break
    default: kind = "missing"
    }
    switch (substr($6, 2)) {
    case "GET": reads[kind]++; break
    case "POST": case "PUT": writes[kind]++
    }
}
END { for (kind in reads) print kind, reads[kind], writes[kind] }
