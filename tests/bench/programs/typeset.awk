# scripts: prose.txt
# Marks text up and fills it into justified lines, with many small functions and much string building.
function trim(s) { sub(/^[ \t]+/, "", s); sub(/[ \t]+$/, "", s); return s }
function repeat(s, n,    out) { while (n-- > 0) out = out s; return out }
function capitalised(s) { return toupper(substr(s, 1, 1)) substr(s, 2) }
function tagged(tag, s) { return "<" tag ">" s "</" tag ">" }
function marked(word) {
	if (word in glossary) return tagged("a", capitalised(word))
	return index(word, "ko") == 1 && length(word) > 6 ? tagged("em", word) : word
}
function flush(    i, spare, gap, line) {
	for (spare = WIDTH - used; ++i < held; spare -= gap) {
		gap = int(spare / (held - i)); line = line words[i] repeat(" ", gap)
	}
	printf "%6d  %s\n", ++lines, line words[held]
	held = used = 0
}
function add(word) {
	if (used + held + length(word) > WIDTH) flush()
	words[++held] = word; used += length(word)
}
BEGIN { WIDTH = 72; for (n = split("ba de ki mo tane", list); n; n--) glossary[list[n]] }
NR > 100000 { exit }
{ n = split(trim($0), parts, " "); for (i = 1; i <= n; i++) add(marked(parts[i])) }
END { flush() }
