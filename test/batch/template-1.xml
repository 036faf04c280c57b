<?xml version="1.0" encoding="UTF-8"?>
<omm:omm xmlns:omm="http://www.w3.org/2005/Incubator/omm/elements/1.0/">
  <omm:header>
    <omm:version>1</omm:version>
    <omm:primaryID omm:type="url">https://id.example.com/pump/{{model}}-{{serial}}</omm:primaryID>
  </omm:header>
  <omm:block omm:id="1">
    <omm:namespace>http://www.w3.org/2005/Incubator/omm/ns/idBlock</omm:namespace>
    <omm:title xml:lang="en">Identifiers</omm:title>
    <omm:creation>
      <omm:creator omm:type="email">line2@example.com</omm:creator>
      <omm:date omm:encoding="ISO8601">{{now}}</omm:date>
    </omm:creation>
    <omm:format>application/xml</omm:format>
    <omm:payload>
      <omm:id omm:type="SGTIN-96">{{sgtin96(gtin, serial, 7)}}</omm:id>
      <omm:id omm:type="lot">{{lot}}</omm:id>
    </omm:payload>
  </omm:block>
</omm:omm>
