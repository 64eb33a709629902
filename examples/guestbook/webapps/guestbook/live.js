/* global document, EventSource */
const events = new EventSource('events');
events.onopen = () => document.body.classList.add('live');
events.onmessage = ({ data }) => document.querySelector('ul').insertAdjacentHTML('beforeend', JSON.parse(data));
