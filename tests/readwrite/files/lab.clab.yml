# Towns on the Rhine.
name: rhine
topology:
  defaults:
    kind: nokia_srlinux
  nodes:
    Köln: &edge
      type: ixrd2
    Bonn:
      <<: *edge
    Mainz:
    Trier: {kind: linux, image: "frrouting/frr:v8"}
  links:
    - endpoints: ["Köln:e1-1", "Bonn:e1-1"]
      vars: {cost: 1.5}
    - type: veth
      endpoints:
        - node: Bonn
          interface: e1-2
        - {node: Köln, interface: e1-2}
      labels:
        cost: "2"
    - endpoints: [Bonn:e1-3, Mainz:e1-1]
      vars: {cost: 0}
    - endpoints: ["Mainz:e1-2", "Trier:eth1"]
      vars: {cost: 4}
    - endpoints: ["Trier:eth2", "Köln:e1-3"]
      vars: {cost: 1250.25}
    - endpoints: ["Mainz:e1-9", "host:uplink"]
