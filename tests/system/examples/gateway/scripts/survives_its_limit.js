var tried = false;
function handle(payload) {
    if (tried) return;
    tried = true;
    try {
        new Uint8Array(1000000);
    } catch (error) {
        print("caught", error);
    }
}
