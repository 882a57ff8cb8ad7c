# A repeated link, with no "multigraph 1".
Creator "ftroute"
graph [
  node [ id 0 label "K&#246;ln" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "Bonn" Longitude 7.1 Latitude 50.73 ]
  node [ id 2 label "Mainz" Longitude 8.27 Latitude 50.0 ]
  node [ id 3 label "Trier" Longitude 6.64 Latitude 49.76 ]
  edge [ source 0 target 1 weight 1.5 ]
  edge [ source 0 target 1 weight 2 ]
  edge [ source 1 target 2 weight 0 ]
  edge [ source 2 target 3 weight 4 ]
  edge [ source 3 target 0 weight 1250.25 ]
]
