# scripts: prose.txt
# A lexer that tries a table of dynamic regular expressions at the start of the rest of the line.
function rule(name, pattern) { names[++rules] = name; patterns[rules] = "^(" pattern ")" }
function token(    i) {
	for (i = 1; i <= rules; i++)
		if (match(rest, patterns[i])) {
			lexeme = substr(rest, 1, RLENGTH); rest = substr(rest, RLENGTH + 1)
			return names[i]
		}
	print "stuck at", rest; exit 1
}
BEGIN {
	rule("blank", "[ \t]+"); rule("keyword", "(ba|de|ki|mo)(ta|ne)? "); rule("name", "[A-Z][a-z]*")
	rule("number", "[0-9]+(\\.[0-9]+)?"); rule("word", "[a-z]+"); rule("mark", "[.,;]")
}
NR > 60000 { exit }
{ for (rest = $0; rest != ""; ) { kind = token(); count[kind]++; size[kind] += length(lexeme) } }
END { for (kind in count) print kind, count[kind], size[kind] }
