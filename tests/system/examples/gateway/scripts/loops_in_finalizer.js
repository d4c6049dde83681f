var kept = {};
Duktape.fin(kept, function () { print("finalizer"); for (;;) {} });
function handle(payload) {}
