# Makes a program boot with picolibc's own start-up code, given where its board's memory is.
function(boot_with_picolibc target flash ram ram_size)
    target_link_options(${target} PRIVATE --oslib=semihost --crt0=semihost
        LINKER:--defsym=__flash=${flash},--defsym=__flash_size=256K
        LINKER:--defsym=__ram=${ram},--defsym=__ram_size=${ram_size},--defsym=__stack_size=4K
        -Tpicolibc.ld)
endfunction()
