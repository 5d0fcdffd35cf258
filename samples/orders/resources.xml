<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2027-01-11T06:00" zone="Europe/Vienna"/>

  <calendar id="early"><work days="Mon-Fri" from="06:00" to="14:00"/></calendar>
  <calendar id="late"><work days="Mon-Fri" from="14:00" to="22:00"/></calendar>
  <calendar id="day">
    <work days="Mon-Fri" from="07:30" to="12:00"/>
    <work days="Mon-Fri" from="12:30" to="16:00"/>
  </calendar>

  <resource id="Ann" calendar="day"><role>Office</role></resource>
  <resource id="Ben" calendar="early"><role>Machinist</role></resource>
  <resource id="Cleo" calendar="early"><role>Machinist</role></resource>
  <resource id="Dario" calendar="late"><role>Machinist</role></resource>
  <resource id="Emma" calendar="late"><role>Machinist</role><off from="2027-01-20" to="2027-01-22"/></resource>
  <resource id="Gus" calendar="day"><role>Machinist</role></resource>
  <resource id="Farid" calendar="day"><role>Inspector</role></resource>

  <resource id="Band saw"/>
  <resource id="Lathe 1"><role>Lathe</role></resource>
  <resource id="Lathe 2"><role>Lathe</role></resource>
  <resource id="Hobbing machine"/>

  <process>
    <activity ref="Saw">
      <needs set="Machinist"/><needs set="Band saw"/>
      <per attribute="quantity" time="15 s"/>
    </activity>
    <activity ref="Turn">
      <needs set="Machinist"/><needs set="Lathe"/>
      <per attribute="quantity" time="2 min"/>
    </activity>
    <activity ref="Cut teeth">
      <needs set="Machinist"/><needs set="Hobbing machine"/>
      <per attribute="quantity" time="3 min"/>
    </activity>
  </process>
</resources>
