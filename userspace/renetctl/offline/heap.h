/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_OFFLINE_HEAP_H
#define RENET_RENETCTL_OFFLINE_HEAP_H

/*
 * Asks for huge pages under the first part of the heap. Page faults are up to
 * a third of a short run in a virtual machine. Call it once, and early.
 */
void heap_use_huge_pages(void);

#endif
