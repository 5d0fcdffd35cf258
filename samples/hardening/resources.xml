<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2027-01-11T06:00" zone="Europe/Vienna"/>

  <calendar id="early"><work days="Mon-Fri" from="06:00" to="14:00"/></calendar>
  <calendar id="late"><work days="Mon-Fri" from="14:00" to="22:00"/></calendar>
  <calendar id="both"><work days="Mon-Fri" from="06:00" to="22:00"/></calendar>

  <resource id="Early machinist" count="4" calendar="early"><role>Machinist</role></resource>
  <resource id="Late machinist" count="4" calendar="late"><role>Machinist</role></resource>
  <resource id="Ines" calendar="early"><role>Inspector</role></resource>
  <resource id="Jon" calendar="late"><role>Inspector</role></resource>

  <resource id="Lathe" count="3" calendar="both"/>
  <resource id="Grinder" count="2" calendar="both"/>
  <resource id="Furnace" calendar="both"/>

  <!-- Another family needs other jaws and tools. Gears and pinions share most of them. -->
  <changeover set="Lathe" by="family" time="40 min">
    <pair from="gear" to="pinion" time="15 min"/>
    <pair from="pinion" to="gear" time="15 min"/>
    <pair from="shaft" to="flange" time="60 min"/>
    <pair from="flange" to="shaft" time="60 min"/>
  </changeover>
  <changeover set="Grinder" by="family" time="15 min"/>

  <!-- The furnace takes six orders that are hardened at the same temperature. -->
  <batch set="Furnace" size="6" by="temperature"/>

  <process>
    <activity ref="Turn">
      <needs set="Machinist"/><needs set="Lathe"/>
      <per attribute="quantity" time="2 min"/>
    </activity>
    <activity ref="Grind">
      <needs set="Machinist"/><needs set="Grinder"/>
      <per attribute="quantity" time="45 s"/>
    </activity>
  </process>
</resources>
