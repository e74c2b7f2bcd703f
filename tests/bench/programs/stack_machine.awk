# scripts:
# An assembler and an interpreter: string comparisons, arrays as stacks, and numbers kept as text.
function push(x) { stack[++top] = x }
function pop() { return stack[top--] }
function assemble(source,    lines, n, i, word) {
	for (n = split(source, lines, ";"); ++i <= n; ) {
		split(lines[i], word)
		if (sub(/:$/, "", word[1])) label[word[1]] = size + 1
		else { operation[++size] = word[1]; operand[size] = word[2] }
	}
}
function execute(    pc, op, right) {
	for (pc = 1; pc <= size; pc++) {
		op = operation[pc]
		if (op == "load") push(memory[operand[pc]])
		else if (op == "push") push(operand[pc])
		else if (op == "store") memory[operand[pc]] = pop()
		else if (op == "add") push(pop() + pop())
		else if (op == "mul") push(pop() * pop())
		else if (op == "mod") { right = pop(); push(pop() % right) }
		else if (op == "less") { right = pop(); push(pop() < right) }
		else if (op == "branch" && pop()) pc = label[operand[pc]] - 1
	}
}
BEGIN {
	assemble("again:; load sum; push 31; mul; load i; add; push 1000003; mod; store sum;" \
		"load i; push 1; add; store i; load i; push 80000; less; branch again")
	execute(); print memory["sum"]
}
