var list = null;
function handle(payload) {
    for (var i = 0; i < 200; ++i) list = {next: list};
}
