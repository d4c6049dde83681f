var count = 0;
function handle(payload) {
    if (++count % 50 === 0) throw new TypeError("frame " + count);
}
