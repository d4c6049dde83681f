var list = null;
function handle(payload) {
    for (;;) {
        try { list = {next: list}; } catch (error) {}
    }
}
