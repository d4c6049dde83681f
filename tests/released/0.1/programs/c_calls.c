/* Every call of <strata/strata.h>, from C99. */
#include "check.h"

#include <stdint.h>
#include <strata/strata.h>
#include <string.h>

static unsigned char ram[32768], other_ram[4096];
static strata_heap* heap;
static strata_owner *all, *net;

static char text[1024];
static void write_text(const char* piece, void* to) {
    strncat(to, piece, sizeof text - strlen(to) - 1);
}

static strata_fault last_fault;
static void note_fault(const strata_fault* fault) { last_fault = *fault; }

/* The numbers may be in a user's tables and logs. */
static void statuses(void) {
    const strata_status statuses[] = {STRATA_OK,
                                      STRATA_BAD_ADDRESS,
                                      STRATA_BAD_ALIGNMENT,
                                      STRATA_TOO_SMALL,
                                      STRATA_TOO_LARGE,
                                      STRATA_TOO_MANY,
                                      STRATA_OVERLAPS,
                                      STRATA_OUT_OF_MEMORY,
                                      STRATA_OVER_LIMIT,
                                      STRATA_RESERVED,
                                      STRATA_BELOW_RESERVE,
                                      STRATA_OTHER_HEAP,
                                      STRATA_NOT_TRANSFERABLE,
                                      STRATA_ALREADY_FILLED,
                                      STRATA_IN_USE,
                                      STRATA_FAULTED,
                                      STRATA_DAMAGED,
                                      STRATA_CHANGED,
                                      STRATA_BUSY};
    const strata_fault_kind kinds[] = {STRATA_FAULT_LEAK,
                                       STRATA_FAULT_DEAD_OWNER,
                                       STRATA_FAULT_UNSAFE_IN_INTERRUPT,
                                       STRATA_FAULT_RESERVE_NOT_MET,
                                       STRATA_FAULT_POOL_NOT_FILLED,
                                       STRATA_FAULT_TOO_LARGE_FOR_POOL,
                                       STRATA_FAULT_OVER_ALIGNED_FOR_POOL,
                                       STRATA_FAULT_DOUBLE_FREE,
                                       STRATA_FAULT_FOREIGN_POINTER,
                                       STRATA_FAULT_INTERIOR_POINTER,
                                       STRATA_FAULT_WRONG_SIZE,
                                       STRATA_FAULT_USE_AFTER_FREE,
                                       STRATA_FAULT_UNDERFLOW,
                                       STRATA_FAULT_OVERFLOW,
                                       STRATA_FAULT_WRITE_AFTER_FREE,
                                       STRATA_FAULT_DAMAGED_HEADER,
                                       STRATA_FAULT_LEAKED_BLOCK,
                                       STRATA_FAULT_NO_FREE_RAM,
                                       STRATA_FAULT_OUT_OF_MEMORY,
                                       STRATA_FAULT_BROKEN_SEAL,
                                       STRATA_FAULT_DAMAGED_LINK};
    for (int i = 0; i < (int)(sizeof statuses / sizeof *statuses); ++i)
        CHECK(statuses[i] == i && *strata_describe(i) != 0);
    for (int i = 0; i < (int)(sizeof kinds / sizeof *kinds); ++i)
        CHECK(kinds[i] == i && *strata_describe_fault(i) != 0);
}

static void heaps(void) {
    static strata_heap_storage storage;
    heap = strata_heap_create(&storage);
    CHECK(strata_heap_add_region(heap, ram, sizeof ram) == STRATA_OK);
    void* aligned = strata_heap_allocate_aligned(heap, 10, 64);
    void* block = strata_heap_reallocate(heap, strata_heap_allocate(heap, 10), 200);
    CHECK(aligned && (uintptr_t)aligned % 64 == 0 && strata_heap_size_of(heap, block) >= 200);
    strata_heap_free(heap, aligned);
    strata_heap_free(heap, block);
    strata_heap_reset_low_water(heap);
    const strata_heap_figures now = strata_heap_statistics(heap);
    CHECK(now.used == 0 && now.free == now.capacity && now.low_water == now.free);
    CHECK(now.largest_free > 30000 && now.failures == 0 && strata_heap_validate(heap) == STRATA_OK);
}

static bool make_room(strata_owner* requester, const strata_refusal* refusal, void* block) {
    CHECK(requester == net && refusal->reason == STRATA_OVER_LIMIT);
    strata_free(block);
    return true;
}

static void add_depth(const strata_owner* owner, size_t depth, void* sum) {
    if (owner != all) *(size_t*)sum += depth;
}

static void owners(void) {
    static strata_owner_storage all_storage, net_storage;
    all = strata_owner_create_root(&all_storage, "all", heap, STRATA_UNLIMITED);
    net = strata_owner_create(&net_storage, "net", all, 4096);
    CHECK(strcmp(strata_owner_name(net), "net") == 0 && strata_owner_parent(net) == all);
    CHECK(strata_owner_set_limit(net, 8192) == STRATA_OK);
    CHECK(strata_owner_set_reserve(net, 1024) == STRATA_OK);

    char* zeros = strata_reallocate(net, strata_allocate_zeroed(net, 10, 10), 5000);
    CHECK(zeros && zeros[99] == 0 && strata_size_of(zeros) >= 5000 && !strata_allocate(net, 5000));
    const strata_refusal refusal = strata_owner_last_refusal(net);
    CHECK(refusal.by == net && refusal.reason == STRATA_OVER_LIMIT && refusal.bytes >= 5000);
    const strata_owner_figures now = strata_owner_statistics(net);
    CHECK(now.used >= 5000 && now.peak >= now.used && now.limit == 8192);
    CHECK(now.reserve == 1024 && now.refused == 1);

    const strata_refusal_handler handler = {.make_room = make_room, .context = zeros};
    strata_owner_set_refusal_handler(net, &handler);
    void* block = strata_allocate_aligned(net, 5000, 32);
    strata_owner_set_refusal_handler(net, NULL);
    CHECK(block && (uintptr_t)block % 32 == 0 && strata_owner_adopt(all, block) == STRATA_OK);
    strata_free(block);

    CHECK(strata_set_current_owner(net) == NULL && strata_current_owner() == net);
    CHECK(strata_set_current_owner(NULL) == net);
}

static void trees(void) {
    static strata_heap_storage heap_storage;
    static strata_owner_storage storage;
    strata_heap* own = strata_heap_create_unlocked(&heap_storage);
    CHECK(strata_heap_add_region(own, other_ram, sizeof other_ram) == STRATA_OK);
    strata_owner* video = strata_owner_create_with_heap(&storage, "video", net, own, 1000);
    size_t depths = 0;
    strata_owner_visit(all, add_depth, &depths);
    const strata_writer writer = write_text;
    strata_owner_print(all, writer, text);
    CHECK(depths == 3 && strstr(text, "video"));
    void* block = strata_allocate(video, 10);
    CHECK(strata_owner_destroy(video) == STRATA_IN_USE);
    strata_free(block);
    CHECK(strata_owner_destroy(video) == STRATA_OK);
}

static void pools_and_faults(void) {
    static strata_pool_storage storage;
    strata_pool* pool = strata_pool_create(&storage);
    const strata_pool_options options = {.count = 1, .size = 100, .alignment = 32};
    CHECK(strata_pool_fill(pool, net, options) == STRATA_OK);
    void* block = strata_pool_get(pool);
    CHECK(block && (uintptr_t)block % 32 == 0 && !strata_pool_get(pool));
    strata_pool_put(pool, block);
    const strata_pool_figures now = strata_pool_statistics(pool);
    CHECK(now.capacity == 1 && now.available == 1 && now.low_water == 0 && now.refused == 1);

    const strata_fault_handler previous = strata_set_fault_handler(note_fault);
    strata_pool_put(pool, block);
    CHECK(previous == NULL && strata_set_fault_handler(previous) == note_fault);
    CHECK(last_fault.kind == STRATA_FAULT_DOUBLE_FREE && last_fault.address == block);
    CHECK(strata_fault_changed_nothing(&last_fault) && strata_pool_clear(pool) == STRATA_OK);

    const strata_fault made_up = {
        .kind = STRATA_FAULT_LEAK, .address = ram, .owner = "radio", .bytes = 77, .site = NULL};
    strata_fault_print(&made_up, write_text, text);
    CHECK(strstr(text, "radio") && strstr(text, "77"));
}

static int reads(const strata_packet* packet, const char* expected) {
    char bytes[32] = {0};
    return strata_packet_copy_out(packet, 0, bytes, strata_packet_size(packet)) &&
           strcmp(bytes, expected) == 0;
}

static strata_packet* changed_packet(strata_packet_pool* pool) {
    strata_packet* packet = strata_packet_get(pool, 4);
    strata_packet* tail = strata_packet_get_chain(pool, 4);
    CHECK(strata_packet_copy_in(packet, 0, "body", 4) && strata_packet_copy_in(tail, 0, "tail", 4));
    CHECK(strata_packet_headroom(packet) == 16 && strata_packet_tailroom(packet) == 44);
    *strata_packet_push(packet, 1) = '<';
    *strata_packet_put(packet, 1) = '>';
    strata_packet_writable(packet)[1] = 'B';
    strata_bytes parts[2];
    CHECK(strata_packet_append(&packet, tail) && strata_packet_segments(packet, parts, 2) == 2);
    CHECK(parts[0].data == strata_packet_bytes(packet).data && parts[1].size == 4);
    CHECK(reads(packet, "<Body>tail") && *strata_packet_pull(packet, 1) == '<');
    CHECK(strata_packet_gather(packet, 6) && strata_packet_skip(&packet, 5));
    CHECK(strata_packet_trim(packet, 3) && reads(packet, "tai"));
    return packet;
}

static void packets(void) {
    static strata_packet_pool_storage pool_storage;
    static strata_packet_queue_storage queue_storage;
    static strata_packet_quota_storage quota_storage;
    strata_packet_pool* pool = strata_packet_pool_create(&pool_storage);
    strata_packet_queue* queue = strata_packet_queue_create(&queue_storage);
    strata_packet_quota* quota = strata_packet_quota_create(&quota_storage, 1);
    const strata_packet_pool_options options = {
        .count = 4, .buffer = 64, .headroom = 16, .buffer_alignment = 0};
    CHECK(strata_packet_pool_fill(pool, net, options) == STRATA_OK);

    strata_shared_packet* shared = strata_packet_share(changed_packet(pool));
    strata_shared_packet_release(strata_shared_packet_retain(shared));
    strata_packet* slice = strata_packet_slice(pool, shared, 1, 2);
    CHECK(reads(strata_shared_packet_view(shared), "tai") && reads(slice, "ai"));

    CHECK(strata_packet_quota_admit(quota, slice) && strata_packet_quota_held(quota) == 1);
    strata_packet_quota_dismiss(quota, slice);
    CHECK(strata_packet_quota_held(quota) == 0 && strata_packet_quota_refused(quota) == 0);
    CHECK(strata_packet_queue_push(queue, slice) == 1 && strata_packet_queue_size(queue) == 1);
    strata_packet_release(strata_packet_queue_pop(queue));
    strata_packet_release(strata_shared_packet_reclaim(shared));
    CHECK(strata_packet_pool_statistics(pool).available == 4);
    CHECK(strata_packet_pool_clear(pool) == STRATA_OK);
}

static void* allocate_own(void* owner, size_t size) { return strata_allocate(owner, size); }
static void free_own(void* owner, void* block) {
    CHECK(owner == net);
    strata_free(block);
}

static void reaps(strata_source source) {
    strata_reap_storage server_storage, request_storage;
    strata_reap* server = strata_reap_create(&server_storage, source);
    strata_reap* request = strata_reap_create_child(&request_storage, server);
    void* line = strata_reap_reallocate(request, strata_reap_allocate(request, 8), 80);
    void* aligned = strata_reap_allocate_aligned(server, 8, 64);
    CHECK(strata_reap_size_of(request, line) >= 80 && aligned && (uintptr_t)aligned % 64 == 0);
    strata_reap_free(server, aligned);
    strata_reap_free_all(server);
    CHECK(strata_reap_held(request) == 0);
    strata_reap_destroy(server);
}

static void obstacks(void) {
    static unsigned char memory[8192];
    strata_obstack_storage storage;
    strata_obstack* stack =
        strata_obstack_create(&storage, strata_memory_source(memory, sizeof memory));
    void* first = strata_obstack_alloc(stack, 10);
    CHECK(memcmp(strata_obstack_copy(stack, "ab", 2), "ab", 2) == 0);
    CHECK(strcmp(strata_obstack_copy0(stack, "abc", 2), "ab") == 0);
    CHECK(strata_obstack_grow(stack, "hex", 3) && strata_obstack_blank(stack, -1));
    CHECK(strata_obstack_1grow(stack, 'a') && strata_obstack_grow0(stack, "p", 1));
    CHECK(strata_obstack_object_size(stack) == 5 && *(char*)strata_obstack_base(stack) == 'h');
    CHECK(strcmp(strata_obstack_finish(stack), "heap") == 0 && strata_obstack_free(stack, first));
    CHECK(strata_obstack_free(stack, NULL) && strata_obstack_memory_used(stack) == 0);
}

int main(void) {
    statuses();
    heaps();
    owners();
    trees();
    pools_and_faults();
    packets();
    reaps(strata_owner_source(net));
    reaps(strata_heap_source(heap));
    reaps((strata_source){.allocate = allocate_own, .deallocate = free_own, .context = net});
    reaps((strata_source){allocate_own, free_own, net});
    obstacks();
    CHECK(strata_heap_statistics(heap).used == 0 && STRATA_VERSION >= 100);
    CHECK(strata_drain_trace(write_text, text, 10) == 0 && strata_lost_trace_records() == 0);
    return passed();
}
