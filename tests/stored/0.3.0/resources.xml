<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2027-01-11T08:00" zone="Europe/Vienna"/>
  <calendar id="day"><work days="Mon-Fri" from="08:00" to="16:00"/></calendar>
  <resource id="Ann" calendar="day" cost="30"><role>Office</role><role>Inspector</role></resource>
  <resource id="Ben" calendar="day" cost="45"><role>Machinist</role></resource>
  <resource id="Cleo" calendar="day" cost="45"><role>Machinist</role></resource>
  <resource id="Lathe" cost="60"/>
  <resource id="Band saw"/>

  <changeover set="Lathe" by="product" time="20 min"><pair from="gear" to="shaft" time="30 min"/></changeover>
  <batch set="Band saw" size="2" by="product"/>
  <rest set="Machinist" length="30 min" from="09:00" to="11:00" at-once="1"/>
  <cap set="Ann" work="6 h" per="day"/>

  <process>
    <lag from="Turn" to="Inspect" at-least="5 min" at-most="4 h"/>
    <activity ref="Saw" duration="100 min"><needs set="Band saw"/></activity>
    <activity ref="Turn">
      <needs set="Machinist"/><needs set="Lathe"/>
      <per attribute="quantity" time="2 min"/>
      <varies kind="lognormal" deviation="5 min"/>
    </activity>
    <activity ref="Cut teeth">
      <option id="here" duration="90 min"><needs set="Machinist"/></option>
      <option id="outside" duration="40 min" cost="120"/>
    </activity>
  </process>
</resources>
