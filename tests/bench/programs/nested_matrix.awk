# gnu: --gnu
function multiply(a, b, product, n,    i, j, k, sum) {
    for (i = 1; i <= n; i++)
        for (j = 1; j <= n; j++) {
            sum = 0
            for (k = 1; k <= n; k++) sum += a[i][k] * b[k][j]
            product[i][j] = sum
        }
}
BEGIN {
    n = 150
    for (i = 1; i <= n; i++) for (j = 1; j <= n; j++) { a[i][j] = (i * j) % 7; b[i][j] = (i + j) % 5 }
    multiply(a, b, c, n)
    for (i in c) for (j in c[i]) total += c[i][j]
    print total
}
