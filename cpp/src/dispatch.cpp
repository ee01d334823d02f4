#include "dispatch.hpp"

#include <cstdlib>
#include <stdexcept>

#ifdef CELLSENSE_X86_KERNELS
#include <cpuid.h>
#endif

namespace cellsense {

namespace portable {
extern const Kernels kernels;
}
#ifdef CELLSENSE_X86_KERNELS
namespace avx2 {
extern const Kernels kernels;
}
namespace avx512 {
extern const Kernels kernels;
}
#endif

namespace {

std::vector<const Kernels*> supported_kernels() {
    std::vector<const Kernels*> found;
#ifdef CELLSENSE_X86_KERNELS
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;
    // The system must also save the wide registers when it switches threads.
    unsigned saved = 0;  // NOLINT(*-const-correctness): the assembly writes it
    if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_OSXSAVE) != 0) {
        __asm__("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
    }
    constexpr unsigned ymm_state = 0x06;
    constexpr unsigned zmm_state = 0xe6;
    constexpr unsigned avx512_features = bit_AVX512F | bit_AVX512DQ;
    if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) != 0) {
        if ((saved & zmm_state) == zmm_state && (ebx & avx512_features) == avx512_features) {
            found.push_back(&avx512::kernels);
        }
        if ((saved & ymm_state) == ymm_state && (ebx & bit_AVX2) != 0) {
            found.push_back(&avx2::kernels);
        }
    }
#endif
    found.push_back(&portable::kernels);
    return found;
}

const Kernels* find_kernels(const std::string& name) {
    std::string choices;
    for (const Kernels* kernels : supported_kernels()) {
        if (name.empty() || name == kernels->name) {
            return kernels;
        }
        choices += (choices.empty() ? "" : ", ") + std::string(kernels->name);
    }
    throw std::invalid_argument("CELLSENSE_ISA must be one that this machine has (" + choices +
                                "), got '" + name + "'");
}

std::atomic<const Kernels*> chosen{nullptr};

}  // namespace

// Defined here so that no kernel file emits its own copy, in its own instruction set.
ReplicaBlock::ReplicaBlock() = default;
ReplicaBlock::~ReplicaBlock() = default;

const Kernels& active_kernels() {
    if (chosen == nullptr) {
        const char* forced = std::getenv("CELLSENSE_ISA");
        use_instruction_set(forced == nullptr ? "" : forced);
    }
    return *chosen;
}

void use_instruction_set(const std::string& name) { chosen = find_kernels(name); }

std::string instruction_set() { return active_kernels().name; }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const Kernels* kernels : supported_kernels()) {
        names.emplace_back(kernels->name);
    }
    return names;
}

const char* version() { return CELLSENSE_VERSION; }

}  // namespace cellsense
