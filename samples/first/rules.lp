% For samples/first: bpmsched solve order.bpmn -r resources.xml --rules rules.lp

% Goods rest for 10 minutes between packing and shipping.
require(end(pack,B,I),10,start(ship,B,I)) :- planned(ship,B,I).

% Ben does not pick the first order.
:- assigned(ben,pick,_,1).

% Among the fastest plans, Cleo ships as few orders as possible.
#minimize { 1,I : assigned(cleo,ship,_,I) }.
