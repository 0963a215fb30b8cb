# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)

name: renet

protocol: genetlink-c

doc: |
  The forwarding table, settings, counters and demand reports of ReNet.

  A network namespace holds at most one network per address family, and every
  request names its network with the family attribute. An address is 4 or 16
  bytes in network byte order; a key is an address masked to key-len bits.
  A refusal changes nothing and carries extended-ack text.

definitions:
  - name: max-links
    type: const
    value: 1024
  - name: max-entries
    type: const
    value: 4096
  - name: max-ways
    type: const
    value: 16
  - name: max-table-ways
    type: const
    value: 16384
  - name: max-ports
    type: const
    value: 64
  - name: max-cookies
    type: const
    value: 4
  - name: max-fixed-devices
    type: const
    value: 8
  - name: max-runs
    type: const
    value: 16384
  - name: tunnel-option-size
    type: const
    value: 32
  - name: kind
    type: enum
    doc: What an entry matches, in order of precedence.
    entries:
      - name: pair
        doc: The source is the owner, and the destination is one key.
      - name: up
        doc: The destination is the owner; the widest range of sources wins.
      - name: down
        doc: The source is the owner; the narrowest range of destinations wins.
      - name: any
        doc: Any source; the narrowest range of destinations wins.
  - name: state
    type: enum
    doc: Whether a host invites traffic.
    entries:
      - name: active
        doc: It does.
      - name: draining
        doc: It relays but reflects no probe, so its neighbours stop.
      - name: expired
        doc: The lease ran out and the table is empty.
  - name: fault
    type: enum
    doc: Why a host keeps traffic off a link, wholly or in part.
    entries:
      - name: none
        doc: The link is sound.
      - name: lossy
        doc: It loses packets that no queue accounts for.
      - name: slow
        doc: It carries less than half of its declared rate.
      - name: long
        doc: Its round trip is far longer than the fixed network's.
      - name: narrow
        doc: Frames that its devices accept do not come through.
      - name: unsteady
        doc: It has failed of late, and is held down for a while.

attribute-sets:
  - name: renet
    enum-name: renet-attr
    attributes:
      - name: family
        type: u8
        doc: AF_INET or AF_INET6.
      - name: pad
        type: pad
      - name: prefix
        type: binary
        checks: &address
          min-len: 4
          max-len: 16
      - name: prefix-len
        type: u8
      - name: address
        type: binary
        doc: This host's own address, inside the prefix.
        checks: *address
      - name: key-len
        type: u8
        doc: Bits of an address that name a node. Default is all.
      - name: max-links
        type: u32
        doc: Default 24.
        checks:
          min: 1
          max: 1024
      - name: max-entries
        type: u32
        doc: Default is four for each link.
        checks:
          min: 1
          max: 4096
      - name: escape-ttl
        type: u8
        doc: At this TTL a relay uses the fixed network. Default 32.
        checks:
          min: 2
      - name: report-interval
        type: u32
        doc: Milliseconds between reports of one pair. Default 100.
      - name: report-rate
        type: u32
        doc: Reports per second and CPU; 0 is none. Default 1000.
      - name: probe-interval
        type: u32
        doc: Milliseconds; 0 takes every link as up. Default 200.
      - name: probe-misses
        type: u8
        doc: Silent intervals that take a link down. Default 3.
        checks:
          min: 1
      - name: lease
        type: u32
        doc: Milliseconds until the table expires. Default 0, which is never.
      - name: drain
        type: flag
        doc: Enter the draining state.
      - name: control-port
        type: u16
        doc: TCP on this port is never steered.
      - name: port
        type: u32
        multi-attr: true
        doc: The ifindex of a circuit port.
      - name: tunnel
        type: nest
        nested-attributes: tunnel
      - name: state
        type: u8
        enum: state
      - name: generation
        type: u64
        doc: In a batch, fail with ESTALE unless the table has this generation.
      - name: epoch
        type: u64
        doc: In a batch, fail with ESTALE if lower than the table's.
      - name: entry-count
        type: u32
      - name: link-count
        type: u32
      - name: link-up-count
        type: u32
      - name: replace
        type: flag
        doc: Replace the whole table.
      - name: owner
        type: binary
        doc: The key of an ego-tree's owner.
        checks: *address
      - name: link
        type: nest
        multi-attr: true
        nested-attributes: link
      - name: entry
        type: nest
        multi-attr: true
        nested-attributes: entry
      - name: counter
        type: nest
        multi-attr: true
        nested-attributes: counter
      - name: report
        type: nest
        multi-attr: true
        nested-attributes: report
      - name: members-only
        type: flag
        doc: Leave alone every key that the members command has not named.
      - name: fixed-device
        type: u32
        multi-attr: true
        doc: The ifindex of a device of the fixed network.
      - name: run
        type: nest
        multi-attr: true
        nested-attributes: run
      - name: run-count
        type: u32
      - name: relay-rate
        type: u32
        doc: The most to relay for others, in kbit/s. Default is no limit.
      - name: flow
        type: nest
        multi-attr: true
        nested-attributes: flow
  - name: tunnel
    enum-name: renet-tunnel-attr
    attributes:
      - name: ifindex
        type: u32
        doc: A Geneve device in external mode.
      - name: endpoint
        type: binary
        doc: This host's end, of either address family.
        checks: *address
      - name: port
        type: u16
        doc: The device's UDP port, which is never steered.
      - name: cookie
        type: u64
        multi-attr: true
        doc: The first is sent and any is let in. Never read back.
  - name: link
    enum-name: renet-link-attr
    attributes:
      - name: neighbour
        type: binary
        doc: The key that names the link.
        checks: *address
      - name: ifindex
        type: u32
        doc: By default the link follows the route to its next hop.
      - name: nexthop
        type: binary
        doc: Of either address family. Default is the neighbour.
        checks: *address
      - name: up
        type: flag
        doc: Only in dumps.
      - name: lane
        type: u8
        doc: Tells links to one neighbour apart. Default 0.
      - name: rate
        type: u32
        doc: In kbit/s, and only to be read back.
      - name: bytes
        type: u64
        doc: In dumps, of the packets sent over the link.
      - name: load
        type: u32
        doc: In dumps, their recent rate in kbit/s.
      - name: wake
        type: u32
        doc: In dumps, the milliseconds until the link first came up.
      - name: pad
        type: pad
      - name: loss
        type: u32
        doc: In dumps, the packets lost of a million.
      - name: rtt
        type: u32
        doc: In dumps, the shortest recent round trip in microseconds.
      - name: real-rate
        type: u32
        doc: In dumps, the kbit/s that it carried when it was full.
      - name: mtu
        type: u32
        doc: In dumps, the largest packet that comes through.
      - name: fault
        type: u8
        enum: fault
      - name: delivered
        type: u64
        doc: In dumps, the bytes that the neighbour got.
      - name: goodput
        type: u32
        doc: In dumps, their recent rate in kbit/s.
  - name: entry
    enum-name: renet-entry-attr
    attributes:
      - name: kind
        type: u8
        enum: kind
      - name: owner
        type: binary
        doc: Absent in an any entry.
        checks: *address
      - name: first
        type: binary
        doc: A range includes both of its ends.
        checks: *address
      - name: last
        type: binary
        doc: Default is first.
        checks: *address
      - name: neighbour
        type: binary
        doc: The key of a link. Absent means the fixed network.
        checks: *address
      - name: way
        type: nest
        multi-attr: true
        nested-attributes: way
  - name: way
    enum-name: renet-way-attr
    attributes:
      - name: neighbour
        type: binary
        doc: The key of a link. Default is the fixed network.
        checks: *address
      - name: lane
        type: u8
      - name: weight
        type: u32
        doc: What the way's flows can expect to share, in kbit/s.
        checks:
          min: 1
      - name: relays
        type: u8
        doc: The hosts that relay on the way there. Default 0.
  - name: flow
    enum-name: renet-flow-attr
    attributes:
      - name: src
        type: binary
        checks: *address
      - name: dst
        type: binary
        checks: *address
      - name: protocol
        type: u8
      - name: src-port
        type: u16
        doc: 0 in a protocol that has none.
      - name: dst-port
        type: u16
      - name: neighbour
        type: binary
        doc: The key of its first link. Absent means the fixed network.
        checks: *address
      - name: lane
        type: u8
      - name: rate
        type: u32
        doc: What it has sent of late, in kbit/s.
      - name: fills
        type: flag
        doc: It takes what its way can give.
  - name: run
    enum-name: renet-run-attr
    attributes:
      - name: first
        type: binary
        doc: A run includes both of its ends.
        checks: *address
      - name: last
        type: binary
        doc: Default is first.
        checks: *address
      - name: relay-only
        type: flag
        doc: Relay the packets of these keys, but steer none.
  - name: counter
    enum-name: renet-counter-attr
    attributes:
      - name: name
        type: string
      - name: value
        type: u64
      - name: help
        type: string
      - name: pad
        type: pad
  - name: report
    enum-name: renet-report-attr
    attributes:
      - name: src
        type: binary
        checks: *address
      - name: dst
        type: binary
        checks: *address
      - name: packets
        type: u64
        doc: Since the pair's last report.
      - name: bytes
        type: u64
        doc: Since the pair's last report.
      - name: miss
        type: flag
        doc: From a relay that has no child toward dst.
      - name: pad
        type: pad
      - name: flows
        type: u32
        doc: The bulk flows of the pair, on a host with ports.

operations:
  enum-name: renet-cmd
  list:
    - name: configure
      doc: |
        Create the network or change its settings, and renew the lease.
        A setting that is left out takes its default.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, prefix, prefix-len, address, key-len, max-links,
                       max-entries, escape-ttl, report-interval, report-rate,
                       probe-interval, probe-misses, lease, drain, control-port,
                       port, tunnel, members-only, fixed-device, relay-rate]
    - name: unconfigure
      doc: Forget the network at once.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request: &family
          attributes: [family]
    - name: get
      doc: Read the settings and the state.
      attribute-set: renet
      do:
        request: *family
        reply:
          attributes: [family, prefix, prefix-len, address, key-len, max-links,
                       max-entries, escape-ttl, report-interval, report-rate,
                       probe-interval, probe-misses, lease, drain, control-port,
                       port, tunnel, state, generation, epoch, entry-count,
                       link-count, link-up-count, members-only, fixed-device,
                       run-count, relay-rate]
    - name: install
      doc: Add entries, each replacing its equal.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, generation, epoch, replace, link, entry]
    - name: splay
      doc: Replace the up and down entries of one ego-tree.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, generation, epoch, owner, link, entry]
    - name: remove
      doc: Remove entries, or all up and down entries of one ego-tree.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, generation, epoch, owner, entry]
    - name: reset
      doc: Empty the table.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, generation, epoch]
    - name: dump
      doc: Read the table as it was when the dump began, links first.
      attribute-set: renet
      flags: [admin-perm]
      dump:
        request: *family
        reply:
          attributes: [generation, link, entry]
    - name: counters
      doc: Read every counter, with a sentence that explains it.
      attribute-set: renet
      do:
        request: *family
        reply:
          attributes: [family, counter]
    - name: renew
      doc: Renew the lease.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request: *family
    - name: report
      doc: Demand that the module has seen.
      attribute-set: renet
      mcgrp: reports
      event:
        attributes: [family, report]
    - name: members
      doc: Replace the members with these runs, which ascend and do not overlap.
      attribute-set: renet
      flags: [admin-perm]
      do:
        request:
          attributes: [family, run]
    - name: flows
      doc: List the large flows of this host, each with its way.
      attribute-set: renet
      flags: [admin-perm]
      dump:
        request: *family
        reply:
          attributes: [flow]

mcast-groups:
  list:
    - name: reports
