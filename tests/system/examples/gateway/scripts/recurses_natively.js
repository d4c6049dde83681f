// Each of these recurses on the CPU's stack, not on the interpreter's.
var ways = {
    callback: function again() { [0].forEach(again); },
    getter: function () { return {get x() { return this.x; }}.x; },
    compiler: function () { eval("(".repeat(5000)); },
    functions: function () { eval("function f() {".repeat(500)); },
    json: function () { JSON.parse("[".repeat(5000)); },
    pattern: function () { new RegExp("(".repeat(5000)); },
    match: function () { /(a|b)*c/.test("a".repeat(20000)); },
};
var stopped = 0;
for (var name in ways) {
    try { ways[name](); } catch (error) { print(name, error); ++stopped; }
}
print(stopped, "of", Object.keys(ways).length, "stopped");
function handle(payload) {}
