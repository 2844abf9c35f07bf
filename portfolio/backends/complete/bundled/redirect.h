/* A shared library calls its own exported functions through a table of addresses, so that another
   library can stand in for them. This changes one entry of that table, in this process only. */

#include <stdint.h>
#include <string.h>

#if defined(__linux__) && defined(__LP64__)

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

static uintptr_t dynamic_entry(const struct link_map *library, Elf64_Sxword tag) {
    for (const Elf64_Dyn *entry = library->l_ld; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag) return entry->d_un.d_val;
    return 0;
}

static const void *dynamic_table(const struct link_map *library, Elf64_Sxword tag) {
    uintptr_t address = dynamic_entry(library, tag);
    /* glibc has added the library's base to these addresses, and musl has not. */
    return (const void *)(address < library->l_addr ? library->l_addr + address : address);
}

/* Returns whether the library's calls of `name` now go to `function`. */
static int redirect_calls(void *handle, const char *name, void *function) {
    struct link_map *library;
    if (dlinfo(handle, RTLD_DI_LINKMAP, &library)) return 0;
    if (dynamic_entry(library, DT_PLTREL) != DT_RELA) return 0;
    const Elf64_Rela *calls = dynamic_table(library, DT_JMPREL);
    const Elf64_Sym *symbols = dynamic_table(library, DT_SYMTAB);
    const char *names = dynamic_table(library, DT_STRTAB);
    size_t count = dynamic_entry(library, DT_PLTRELSZ) / sizeof *calls;
    uintptr_t page = sysconf(_SC_PAGESIZE);
    for (const Elf64_Rela *call = calls; call < calls + count; call++) {
        if (strcmp(names + symbols[ELF64_R_SYM(call->r_info)].st_name, name)) continue;
        uintptr_t entry = library->l_addr + call->r_offset;
        if (mprotect((void *)(entry & -page), page, PROT_READ | PROT_WRITE)) return 0;
        *(void **)entry = function;
        return 1;
    }
    return 0;
}

#else

static int redirect_calls(void *handle, const char *name, void *function) { return 0; }

#endif
