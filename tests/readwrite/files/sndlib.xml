<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Köln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
   <node id="Bonn"><coordinates><x>7.1</x><y>50.73</y></coordinates></node>
   <node id="Mainz"><coordinates><x>8.27</x><y>50.0</y></coordinates></node>
   <node id="Trier"><coordinates><x>6.64</x><y>49.76</y></coordinates></node>
  </nodes>
  <links>
   <link id="L0">
    <source>Köln</source><target>Bonn</target><routingCost>1.5</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
   </link>
   <link id="L1">
    <source>Köln</source><target>Bonn</target><routingCost>2</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
   </link>
   <link id="L2">
    <source>Bonn</source><target>Mainz</target><routingCost>0</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
   </link>
   <link id="L3">
    <source>Mainz</source><target>Trier</target><routingCost>4</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
   </link>
   <link id="L4">
    <source>Trier</source><target>Köln</target><routingCost>1250.25</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="Köln_Mainz"><source>Köln</source><target>Mainz</target><demandValue>12.5</demandValue></demand>
  <demand id="Trier_Bonn"><source>Trier</source><target>Bonn</target><demandValue>3</demandValue></demand>
 </demands>
</network>
