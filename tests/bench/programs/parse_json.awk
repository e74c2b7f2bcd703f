# scripts:
# A recursive-descent JSON parser that walks its text with substr.
function peek() { return substr(text, at, 1) }
function skip_blanks(    c) { while ((c = peek()) == " " || c == "\n") at++ }
function expect(c) { skip_blanks(); if (peek() != c) { print "expected", c, "at", at; exit 1 }; at++ }
function string(    s, c) {
	expect("\"")
	while ((c = substr(text, at++, 1)) != "\"") s = s (c == "\\" ? substr(text, at++, 1) : c)
	return s
}
function scalar(    start) {
	for (start = at; peek() ~ /[-+.0-9a-z]/; at++) ;
	return substr(text, start, at - start)
}
function members(path, flat, closing,    n, key) {
	do {
		at++
		if (closing == "}") { key = string(); expect(":") } else key = ++n
		value(path "." key, flat); skip_blanks()
	} while (peek() == ",")
	expect(closing)
}
function value(path, flat,    c) {
	skip_blanks(); c = peek()
	if (c == "{") members(path, flat, "}")
	else if (c == "[") members(path, flat, "]")
	else flat[path] = c == "\"" ? string() : scalar()
}
BEGIN {
	for (i = 1; i <= 40; i++)
		items = items (i > 1 ? ",\n" : "") sprintf("{\"id\": %d, \"name\": \"nest \\\"%d\\\" on the north cliff\", " \
			"\"eggs\": [%d, %d, %.2f], \"open\": true}", i, i * 37, i % 3, i % 5, i / 7)
	for (round = 0; round < 300; round++) {
		text = "{\"colony\": " round ", \"nests\": [" items "]}"; at = 1
		delete flat; value("", flat)
		for (key in flat) { leaves++; bytes += length(key) + length(flat[key]) }
	}
	print leaves, bytes
}
